#include "calls/fixes.hpp"

namespace haligate::calls {
namespace {

bool is_future_dated(const Fix& fix) {
    return *fix.location.time > fix.received + std::chrono::minutes(5);
}

/// A fix from a wrong clock must not shut out every true one after it, so the two go by arrival.
bool follows(const Fix& fix, const FixPtr& held) {
    return !held || is_future_dated(fix) != is_future_dated(*held) ||
           fix.location.time >= held->location.time;
}

/// Pressure or speed without a place adds to the latest fix, rather than hiding it.
bool add_measurements(Call& call, const Fix& fix) {
    const Location& news = fix.location;
    if ((!news.pressure && news.motion == Motion{}) || !follows(fix, call.latest)) {
        return false;
    }
    Fix merged = call.latest ? *call.latest : fix;
    if (news.pressure) {
        merged.location.pressure = news.pressure;
    }
    if (news.motion != Motion{}) {
        merged.location.motion = news.motion;
    }
    if (call.latest && merged.location == call.latest->location) {
        return false;
    }
    call.latest = std::make_shared<const Fix>(std::move(merged));
    return true;
}

}  // namespace

bool add_fix(Call& call, Fix fix) {
    if (!fix.location.has_place()) {
        return add_measurements(call, fix);
    }
    if (call.latest && fix.location == call.latest->location) {
        return false;
    }
    if (call.latest && !call.is_located() && !fix.location.pressure) {
        fix.location.pressure = call.latest->location.pressure;
    }
    const auto added = std::make_shared<const Fix>(std::move(fix));
    if (added->location.is_cell_estimate() && follows(*added, call.cell)) {
        call.cell = added;
    }
    if (!call.initial || (!call.opened_with_fix && !follows(*added, call.initial))) {
        call.initial = added;
    }
    if (call.is_located() && !follows(*added, call.latest)) {
        return false;
    }
    call.latest = added;
    return true;
}

}  // namespace haligate::calls
