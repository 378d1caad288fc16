#include "psap/e2/e2_answer.hpp"

#include "codec/e2/readdress.hpp"

namespace haligate::psap {
namespace {

using calls::Failure;
using e2::RequestType;
using e2::Result;

Result result_for(Failure failure) {
    switch (failure) {
        case Failure::released:
            return Result::disconnected;
        case Failure::unknown_subscriber:
            return Result::inactive;
        case Failure::absent_subscriber:
            return Result::unresponsive;
        case Failure::refused:
            return Result::refused;
        default:
            return Result::not_available;
    }
}

/// A pressure that came later does not make the position new.
bool is_same_fix(const calls::FixPtr& fix, const calls::FixPtr& other) {
    if (fix == other || !other) {
        return fix == other;
    }
    const Location& a = fix->location;
    const Location& b = other->location;
    return a.time == b.time && a.geodetic == b.geodetic && a.civic == b.civic && a.method == b.method;
}

/// Nothing if the fix is not to be sent.
std::optional<Result> result_with_fix(RequestType type, const calls::FixPtr& held,
                                      const calls::Answer& found) {
    if (!found.fix) {
        return std::nullopt;
    }
    if (type == RequestType::initial) {
        return Result::initial;
    }
    if (found.failure != Failure::none) {
        // A location server was asked in vain, and only one type of request will take an older fix instead.
        return type == RequestType::updated_or_last_known ? std::optional(Result::last_known) : std::nullopt;
    }
    // What a location server gave is no update if the call kept the fix that it had, as the newer or better
    // one.
    return is_same_fix(found.fix, found.is_fresh ? held : found.call->initial) ? Result::last_known
                                                                               : Result::updated;
}

e2::Subject subject_of(const calls::Answer& found, bool with_fix) {
    const calls::Call& call = *found.call;
    e2::Subject subject{.identities = call.identities};
    if (with_fix) {
        subject.location = found.fix->location;
        subject.cell = call.cell ? call.cell->location.geodetic : std::nullopt;
    } else if (call.latest && !call.is_located() && found.failure != Failure::released) {
        subject.location.pressure = call.latest->location.pressure;
    }
    return subject;
}

}  // namespace

E2Answer e2_answer(const e2::Message& query, const calls::FixPtr& held, const calls::Answer& found,
                   const E2Settings::Client& client) {
    const std::optional<Result> with_fix =
        result_with_fix(std::get<e2::Request>(query.body).type, held, found);
    const Result result = with_fix.value_or(result_for(found.failure));
    const auto render = [&] {
        calls::Rendered rendered;
        e2::Response response =
            e2::to_response(subject_of(found, with_fix.has_value()), client.dialect, rendered.losses);
        response.result = result;
        rendered.bytes =
            e2::encode({query.transaction_id, query.invoke_id, std::move(response)}, client.dialect.wire);
        return rendered;
    };
    if (!with_fix) {
        return {render(), result};
    }
    E2Answer answer{*calls::render_once(found, client.memo_key | static_cast<unsigned>(result), render),
                    result, found.fix};
    e2::readdress(answer.bytes, query, client.dialect.wire);
    return answer;
}

}  // namespace haligate::psap
