#include "records/archive.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "calls/route.hpp"

namespace haligate::records {
namespace {

std::string method_of(const Location& location) {
    if (!location.civic.empty() || location.sources.empty()) {
        return location.method.empty() ? (location.civic.empty() ? "position" : "address") : location.method;
    }
    return location.sources.front();
}

}  // namespace

CallSummary summary_of(const calls::Call& call) {
    return {.id = call.id,
            .identities = call.identities,
            .started = call.started,
            .method = call.is_located() ? method_of(call.latest->location) : "",
            .psap = call.route ? call.route->uri : ""};
}

std::optional<CallSummary> summary_of(const calls::Record& record) {
    using enum calls::Record::Kind;
    // A forwarded question is a call of its own, which ends with its answer.
    const bool is_last = record.call && record.kind == (record.call->is_forwarded ? query : released);
    if (!is_last && (!record.call || record.kind > released)) {
        return std::nullopt;
    }
    CallSummary summary = summary_of(*record.call);
    if (is_last) {
        summary.ended = record.time + (record.kind == query ? record.took : Duration());
    }
    return summary;
}

bool CallFilter::matches(const CallSummary& call) const {
    if (call.started < from || std::tie(call.started, call.id) >= std::tie(to, before_id) ||
        (is_open && call.ended)) {
        return false;
    }
    const Identities& names = call.identities;
    return key.empty() || key == call.id || key == names.uri ||
           std::ranges::any_of(
               std::array{&names.msisdn, &names.esrk, &names.imsi, &names.imei},
               [&](const std::string* name) { return key.size() >= 4 && name->ends_with(key); });
}

}  // namespace haligate::records
