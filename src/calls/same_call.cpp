#include "calls/same_call.hpp"

namespace haligate::calls {
namespace {

/// An origination that comes this long after a call's last fix is another call.
constexpr Duration longest_silence = std::chrono::minutes(5);

Identities without_esrk(Identities identities) {
    identities.esrk.clear();
    return identities;
}

/// For two that do not contradict each other: whether they have anything in common but an ESRK.
bool share_caller(const Directory& directory, const Identities& a, const Identities& b) {
    const std::string number = callback_number(a);
    return (!number.empty() && directory.same_number(number, callback_number(b))) ||
           (!a.imsi.empty() && !b.imsi.empty()) || (!a.imei.empty() && !b.imei.empty()) ||
           (!a.uri.empty() && a.uri == b.uri);
}

/// Whether the call has had this very fix, as when a report is sent again.
bool repeats(const Location& location, const Call& call) {
    const auto is_held = [&](const FixPtr& fix) {
        return fix && fix->location.time == location.time && fix->location.geodetic == location.geodetic &&
               fix->location.civic == location.civic;
    };
    return is_held(call.initial) || is_held(call.latest);
}

/// For a report that may have only its ESRK in common with `holder`.
CallPtr holder_or_other(const Directory& directory, Trigger trigger, const Report& report,
                        const CallPtr& holder) {
    const Identities caller = without_esrk(report.identities);
    CallPtr own = directory.find(caller);
    if (own == holder || (own && directory.same_number(own->former_esrk, report.identities.esrk))) {
        return own;
    }
    if (trigger != Trigger::origination) {
        const bool numbers_differ = !caller.msisdn.empty() && !holder->identities.msisdn.empty();
        return numbers_differ ? own : holder;
    }
    const bool is_blank = !holder->is_located() && !without_esrk(holder->identities).names_a_call();
    return is_blank || (!caller.names_a_call() && repeats(report.location, *holder)) ? holder : own;
}

}  // namespace

CallPtr same_call(const Directory& directory, Trigger trigger, const Report& report, Time now) {
    const Identities& keys = report.identities;
    CallPtr call = directory.find(keys);
    if (call && !keys.esrk.empty() && !share_caller(directory, call->identities, keys)) {
        call = holder_or_other(directory, trigger, report, call);
    }
    if (!call) {
        return nullptr;
    }
    // Another ESRK for the same phone is another call.
    const std::string& esrk = call->identities.esrk.empty() ? call->former_esrk : call->identities.esrk;
    if (!esrk.empty() && !keys.esrk.empty() && !directory.same_number(esrk, keys.esrk)) {
        return nullptr;
    }
    const bool seems_over =
        !call->former_esrk.empty() || (call->is_located() && now - call->latest->received > longest_silence);
    return trigger == Trigger::origination && seems_over && !repeats(report.location, *call) ? nullptr : call;
}

}  // namespace haligate::calls
