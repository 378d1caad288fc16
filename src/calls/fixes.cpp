#include "calls/fixes.hpp"

#include "haligate/location/geometry.hpp"

namespace haligate::calls {
namespace {

bool is_future_dated(const Fix& fix) {
    return *fix.location.time > fix.received + std::chrono::minutes(5);
}

/// How long after `held` a fix was taken; zero for one that came later, if their times are too rough to say.
/// MLP, AML and many senders count whole seconds, and an undated fix was taken some time before it arrived.
Duration time_since(const Fix& held, const Fix& fix) {
    using std::chrono::seconds;
    const Time taken = *fix.location.time;
    const Duration gap = taken - *held.location.time;
    // A guess at when `held` was taken must not cost the caller an address or a measured position.
    const bool says_less = (held.location.has_own_address() && !fix.location.has_own_address()) ||
                           (fix.location.is_cell_estimate() && !held.location.is_cell_estimate());
    const seconds doubt(held.location.time == held.received && !says_less ? 5
                        : taken == std::chrono::floor<seconds>(taken)     ? 1
                                                                          : 0);
    return fix.received >= held.received && gap > -doubt ? std::max(gap, Duration::zero()) : gap;
}

/// A fix from a wrong clock must not shut out every true one after it, so the two go by arrival.
/// So does a fix that bears the time of its own arrival, since none can have been taken later.
bool follows(const Fix& fix, const FixPtr& held) {
    return !held || is_future_dated(fix) != is_future_dated(*held) ||
           (fix.location.time == fix.received && fix.received >= held->received) ||
           time_since(*held, fix) >= Duration::zero();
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

std::optional<Circle> area_of(const Location& location, const CoarseFixRule& rule) {
    if (!location.geodetic) {
        return std::nullopt;
    }
    Circle area = enclosing_circle(location.geodetic->shape);
    if (area.radius == 0 && location.has_cell_position()) {
        area.radius = rule.cell_radius;
    }
    return area;
}

bool overlap(const Circle& a, const Circle& b) {
    return distance(a.centre, b.centre) <= a.radius + b.radius;
}

/// Whether `coarse`, though taken later, adds nothing to `better`. `cell` is the call's previous Phase I fix.
bool yields(const Fix& coarse_fix, const Fix& better_fix, const FixPtr& cell, const CoarseFixRule& rule) {
    const Location& coarse = coarse_fix.location;
    const Location& better = better_fix.location;
    const bool is_cell = coarse.is_cell_estimate();
    const Duration gap = time_since(better_fix, coarse_fix);
    if (gap < Duration::zero() || gap >= rule.yields_for || better.is_cell_estimate() ||
        (!is_cell && coarse.has_own_address())) {
        return false;
    }
    const std::optional<Circle> wide = area_of(coarse, rule);
    const std::optional<Circle> narrow = area_of(better, rule);
    if (!wide || !narrow) {
        // With no two areas to compare, only a change of cell can show a move.
        const std::optional<Circle> before = cell ? area_of(cell->location, rule) : std::nullopt;
        const bool has_moved =
            wide && before ? !overlap(*wide, *before) : cell && cell->location.civic != coarse.civic;
        return is_cell && !has_moved;
    }
    // A radius of zero is an unknown one.
    const bool is_much_coarser =
        is_cell
            ? wide->radius > narrow->radius
            : narrow->radius > 0 && wide->radius >= std::max(rule.least_radius, narrow->radius * rule.ratio);
    return is_much_coarser && overlap(*wide, *narrow);
}

}  // namespace

bool add_fix(Call& call, Fix fix, const CoarseFixRule& rule) {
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
    const FixPtr previous_cell = call.cell;
    if (added->location.is_cell_estimate() && follows(*added, call.cell)) {
        call.cell = added;
    }
    if (!call.initial || (!call.opened_with_fix && !added->is_final && !follows(*added, call.initial))) {
        call.initial = added;
    }
    if (call.is_located()) {
        const Fix& held = *call.latest;
        if (yields(*added, held, previous_cell, rule)) {
            return add_measurements(call, *added);
        }
        // The order of arrival must not matter: an accurate fix is often overtaken by a cell's.
        if (!follows(*added, call.latest) && !yields(held, *added, nullptr, rule)) {
            return false;
        }
    }
    call.latest = added;
    return true;
}

void forget_future(Call& call, Time now, Time arrival) {
    for (FixPtr* held : {&call.latest, &call.cell}) {
        if (*held && (*held)->received > now) {
            Fix fix = **held;
            if (fix.location.time == fix.received) {
                fix.location.time = arrival;
            }
            fix.received = arrival;
            *held = std::make_shared<const Fix>(std::move(fix));
        }
    }
}

bool revise_fix(Call& call, Fix fix, const CoarseFixRule& rule) {
    const auto is_superseded = [&](const FixPtr& held) {
        return held && held->received == fix.received && held->location.time == fix.location.time &&
               held->location.geodetic == fix.location.geodetic;
    };
    if (is_superseded(call.initial)) {
        call.initial = fix.location.has_place() ? std::make_shared<const Fix>(fix) : nullptr;
    }
    if (!call.is_located() || !is_superseded(call.latest)) {
        const bool is_latest = add_fix(call, std::move(fix), rule);
        if (!call.initial && call.is_located()) {
            call.initial = call.latest;  // a located call always has one
        }
        return is_latest;
    }
    fix.location.pressure = call.latest->location.pressure;
    fix.location.motion = call.latest->location.motion;
    const bool falls_back = !fix.location.has_place() && call.initial;
    call.latest = falls_back ? call.initial : std::make_shared<const Fix>(std::move(fix));
    return true;
}

}  // namespace haligate::calls
