#include "psap/e2/e2_answer.hpp"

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
bool is_same_fix(const Location& a, const Location& b) {
    return a.time == b.time && a.geodetic == b.geodetic && a.civic == b.civic && a.method == b.method;
}

/// Nothing if the fix is not to be sent.
std::optional<Result> result_with_fix(RequestType type, const calls::Answer& found) {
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
    const bool is_update = found.is_fresh || !is_same_fix(found.fix->location, found.call->initial->location);
    return is_update ? Result::updated : Result::last_known;
}

}  // namespace

e2::Response e2_answer(RequestType type, const calls::Answer& found, const e2::Dialect& dialect,
                       Losses& losses) {
    const calls::Call& call = *found.call;
    const std::optional<Result> result = result_with_fix(type, found);
    e2::Subject subject{.identities = call.identities};
    if (result) {
        subject.location = found.fix->location;
        subject.cell = call.cell ? call.cell->location.geodetic : std::nullopt;
    } else if (call.latest && !call.is_located() && found.failure != Failure::released) {
        subject.location.pressure = call.latest->location.pressure;
    }
    e2::Response response = e2::to_response(subject, dialect, losses);
    response.result = result.value_or(result_for(found.failure));
    return response;
}

}  // namespace haligate::psap
