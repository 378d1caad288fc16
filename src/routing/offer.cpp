#include "routing/offer.hpp"

#include <algorithm>

#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::routing {
namespace {

using calls::CallPtr;
using calls::FixPtr;

/// For this long, a fix that the call holds is as current as a location that comes with the request.
constexpr Duration time_current = std::chrono::minutes(1);

/// An address alone, or a position of unstated uncertainty, ranks behind a position with a good one.
double vagueness(const FixPtr& fix) {
    constexpr double unstated = 100;
    const double radius =
        fix && fix->location.geodetic ? enclosing_circle(fix->location.geodetic->shape).radius : 0;
    return radius > 0 ? radius : unstated;
}

/// Whether the caller may still be where `earlier` says.
bool agrees(const FixPtr& earlier, const FixPtr& latest) {
    if (!earlier || !earlier->location.geodetic || !latest->location.geodetic) {
        return true;
    }
    const Circle before = enclosing_circle(earlier->location.geodetic->shape);
    const Circle now = enclosing_circle(latest->location.geodetic->shape);
    return latest->location.has_cell_position() ||
           distance(before.centre, now.centre) <= before.radius + now.radius;
}

/// Unless it has an address already. A location's method is that of its address.
void add_address(Location& location, const Location& from) {
    if (location.has_own_address() || !from.has_own_address()) {
        return;
    }
    if (location.sources.empty() && !location.method.empty()) {
        location.sources = {location.method};
    }
    location.civic = from.civic;
    location.method = from.method;
}

}  // namespace

Offer::Offer(const RouteRequest& request, Time arrived, const calls::Settings& settings)
    : request_(request), arrived_(arrived) {
    for (Location location : request.offered) {
        location.time = location.time.value_or(arrived_);
        if (settings.confidence && location.geodetic) {
            location.geodetic = at_confidence(std::move(*location.geodetic), *settings.confidence);
        }
        offered_.push_back(std::make_shared<const calls::Fix>(calls::Fix{std::move(location), arrived_}));
    }
    std::ranges::stable_sort(offered_, {}, vagueness);
}

bool Offer::is_current(const FixPtr& held) const {
    return held && arrived_ - held->received <= time_current;
}

/// However precise it is, a fix yields to the request's location if the caller has called again, or if it
/// is from a while ago and is contradicted.
bool Offer::has_moved(const calls::Call& call) const {
    const bool is_redial =
        call.route && !call.route->session.empty() && call.route->session != request_.session;
    return std::ranges::any_of(offered_, [&](const FixPtr& fix) {
        return is_redial || (!is_current(call.latest) && !agrees(call.latest, fix));
    });
}

Evidence Offer::evidence_of(const CallPtr& call) const {
    Evidence evidence{.cell = request_.cell, .service = request_.service};
    if (request_.may_route_on_offered) {
        evidence.fixes = offered_;
    }
    if (call) {
        evidence.cell = call->identities.cell;
        evidence.cell_fix = call->cell;
        evidence.fixes.push_back(call->latest);
        if (!has_moved(*call)) {
            std::ranges::stable_sort(evidence.fixes, {}, vagueness);
        }
        if (call->latest && agrees(call->initial, call->latest)) {
            evidence.fixes.push_back(call->initial);
        }
    }
    for (const FixPtr& fix : evidence.fixes) {
        if (!evidence.cell_fix && fix && fix->location.is_cell_estimate()) {
            evidence.cell_fix = fix;
        }
    }
    return evidence;
}

/// The request's best position, with any address that came apart from it. Null if it has nothing to
/// believe.
FixPtr Offer::best_offered(const Decision& decision) const {
    std::vector<FixPtr> usable = offered_;
    std::erase_if(usable, [&](const FixPtr& fix) {
        const Location& location = fix->location;
        return std::ranges::count(decision.implausible, fix) > 0 ||
               (request_.is_offered_for_routing &&
                (location.has_cell_position() || location.has_cell_address()));
    });
    if (usable.empty()) {
        return nullptr;
    }
    calls::Fix best = **std::ranges::min_element(usable, {}, [&](const FixPtr& fix) {
        return std::pair(!fix->location.geodetic, fix != decision.route.fix);
    });
    for (const FixPtr& fix : usable) {
        add_address(best.location, fix->location);
    }
    return std::make_shared<const calls::Fix>(std::move(best));
}

/// It becomes what the PSAP is told, so it must not displace a better one that the network has just reported.
Location Offer::news(const Decision& decision, const calls::Call& call) const {
    const FixPtr offered = best_offered(decision);
    if (!offered) {
        return decision.cell && !call.is_located() ? decision.cell->estimate() : Location();
    }
    const FixPtr& held = call.latest;
    Location location = offered->location;
    if (!is_current(held) || held->location.is_cell_estimate() || has_moved(call)) {
        return location;
    }
    if (!agrees(held, offered)) {
        return decision.route.fix == held ? Location() : location;
    }
    if (held->location.geodetic && !location.has_own_address() && vagueness(held) <= vagueness(offered)) {
        return {};
    }
    add_address(location, held->location);
    return location;
}

}  // namespace haligate::routing
