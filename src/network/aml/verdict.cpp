#include "network/aml/verdict.hpp"

#include <array>
#include <cmath>

#include <fmt/core.h>

#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::network {
namespace {

using Kind = AmlVerdict::Kind;

constexpr std::string_view handset_mark = "AML: ";
constexpr std::string_view unchecked = "the network has no position to check it by";
/// The radii that a position is taken to have when it states none.
constexpr double widest_cell = 35'000;
constexpr double unstated_radius = 1000;
/// Metres a second by which a fix loses its edge over a later one.
constexpr double walking_pace = 1.5;
/// An SMS gives five decimals and whole seconds of what HTTPS gives exactly.
constexpr double rounding_metres = 2;

/// At 90%, taking errors to be normal, so that 68% radii compare fairly. It is never shown to a PSAP.
Circle comparable_circle(const Location& location) {
    const Geodetic& position = *location.geodetic;
    Circle circle = enclosing_circle(
        at_confidence({position.shape, std::nullopt, position.confidence, Distribution::normal}, 90).shape);
    if (circle.radius == 0) {
        circle.radius = location.has_cell_position() ? widest_cell : unstated_radius;
    }
    return circle;
}

/// One location as seen from another.
struct Offset {
    Offset(const Location& from, const Location& to)
        : seconds(std::chrono::duration<double>(*to.time - *from.time).count()) {
        const Circle before = comparable_circle(from);
        const Circle after = comparable_circle(to);
        metres = distance(before.centre, after.centre);
        gap = metres - before.radius - after.radius;
        sharper_by = before.radius - after.radius;
    }

    double seconds;
    double metres = 0;
    /// Between the circles' edges; negative if they overlap.
    double gap = 0;
    double sharper_by = 0;
};

calls::FixPtr newest_network_position(const calls::Call& call) {
    calls::FixPtr newest;
    for (const calls::FixPtr& fix : {call.latest, call.cell, call.initial}) {
        if (fix && fix->location.geodetic && !fix->explanation.starts_with(handset_mark) &&
            (!newest || fix->location.time > newest->location.time)) {
            newest = fix;
        }
    }
    return newest;
}

bool repeats(const calls::Fix& handset, const calls::FixPtr& held) {
    if (!held || !held->explanation.starts_with(handset_mark)) {
        return false;
    }
    const Circle before = enclosing_circle(held->location.geodetic->shape);
    const Circle now = enclosing_circle(handset.location.geodetic->shape);
    const auto& time = handset.location.time;
    // A copy that adds a height is news, and one with no credible time of its own is taken for a repeat.
    return distance(before.centre, now.centre) < rounding_metres &&
           std::abs(before.radius - now.radius) < 1 &&
           (held->location.geodetic->altitude || !handset.location.geodetic->altitude) &&
           (!time || *time > handset.received ||
            std::chrono::abs(*time - *held->location.time) < std::chrono::seconds(1));
}

/// A handset reports neither, so without this its fix would hide a dispatchable address.
void keep_address_and_pressure(const Location& held, Location& location) {
    location.pressure = held.pressure;
    if (held.has_own_address()) {
        location.civic = held.civic;
        location.method = held.method;
    }
}

AmlVerdict weigh_against_latest(Location location, const calls::Call& call, double max_speed,
                                std::string reason) {
    if (!call.latest) {
        return {Kind::used, std::move(reason), std::move(location)};
    }
    const Location& held = call.latest->location;
    bool has_moved = false;
    if (held.geodetic) {
        const Offset offset(held, location);
        // A cell's estimate is too rough to show that anyone has moved, or to outrank a measurement.
        const bool is_first_measurement =
            held.has_cell_position() && !location.has_cell_position() && offset.sharper_by > 0;
        has_moved = offset.gap > 0 && !held.has_cell_position();
        const bool is_sharper = offset.sharper_by + walking_pace * offset.seconds > -1;
        const bool could_have_moved = offset.gap > 0 && offset.gap < offset.seconds * max_speed;
        if (!is_first_measurement && !could_have_moved &&
            (!is_sharper || (has_moved && offset.seconds < 0))) {
            return {Kind::not_better, reason + "; the fix held is sharper or newer"};
        }
    }
    if (!has_moved) {
        keep_address_and_pressure(held, location);
    }
    return {Kind::used, std::move(reason), std::move(location)};
}

/// The handset's location, with a time that can be believed.
Location dated(const calls::Fix& handset) {
    Location location = handset.location;
    // A clock that runs ahead must earn no room for travel, nor shut out later fixes.
    location.time = std::min(location.time.value_or(handset.received), handset.received);
    return location;
}

AmlVerdict compare(Location location, const Location& network, const calls::Call& call,
                   const AmlTolerance& tolerance) {
    const Offset offset(network, location);
    const std::string reason = fmt::format("{:.0f} m and {:.0f} s from the network's position", offset.metres,
                                           std::abs(offset.seconds));
    if (offset.gap > tolerance.margin + tolerance.max_speed * std::abs(offset.seconds)) {
        return {Kind::contradicts, reason};
    }
    return weigh_against_latest(std::move(location), call, tolerance.max_speed, reason);
}

bool is_unchecked(const calls::FixPtr& fix) {
    return fix && fix->explanation == std::string(handset_mark).append(unchecked);
}

}  // namespace

AmlTolerance AmlTolerance::read(const settings::Table& table) {
    AmlTolerance t;
    t.margin = table.number("margin", {0, 1e6}, t.margin);
    t.max_speed = table.number("max_speed", {0, 1000}, t.max_speed);
    t.max_age = table.duration("max_age", t.max_age);
    return t;
}

std::string_view AmlVerdict::name() const {
    constexpr std::array<std::string_view, 6> names{"used",  "repeated",    "no fix",
                                                    "stale", "contradicts", "not better"};
    return names.at(static_cast<std::size_t>(kind));
}

std::string AmlVerdict::explanation() const {
    return std::string(handset_mark) + reason;
}

bool AmlVerdict::is_unchecked() const {
    return kind == Kind::used && reason == unchecked;
}

AmlVerdict judge(const calls::Fix& handset, const calls::Call& call, const AmlTolerance& tolerance) {
    if (!handset.location.geodetic) {
        return {Kind::no_fix, "the handset gave no position"};
    }
    if (repeats(handset, call.latest)) {
        return {Kind::repeated, "the call has this fix already"};
    }
    Location location = dated(handset);
    if (const Duration age = call.started - *location.time; age > tolerance.max_age) {
        return {Kind::stale, fmt::format("it was taken {} s before the call began", age.count() / 1000)};
    }
    if (const calls::FixPtr network = newest_network_position(call)) {
        return compare(std::move(location), network->location, call, tolerance);
    }
    return weigh_against_latest(std::move(location), call, tolerance.max_speed, std::string(unchecked));
}

std::optional<AmlVerdict> judge_again(const calls::Fix& handset, const calls::Call& call,
                                      const AmlTolerance& tolerance) {
    const calls::FixPtr network = newest_network_position(call);
    if (!network) {
        return std::nullopt;
    }
    AmlVerdict verdict = compare(dated(handset), network->location, call, tolerance);
    if (verdict.kind != Kind::contradicts && repeats(handset, call.latest)) {
        return AmlVerdict{Kind::repeated, "the network's position bears it out"};
    }
    return verdict;
}

void withdraw_unchecked(calls::Call& call) {
    const calls::FixPtr network = newest_network_position(call);
    if (!network) {
        return;
    }
    if (is_unchecked(call.latest)) {
        calls::Fix fix = *network;
        if (fix.location.civic.empty() && !fix.location.pressure) {
            keep_address_and_pressure(call.latest->location, fix.location);
        }
        call.latest = std::make_shared<const calls::Fix>(std::move(fix));
    }
    if (is_unchecked(call.initial)) {
        call.initial = network;
    }
    if (is_unchecked(call.cell)) {
        call.cell.reset();
    }
}

}  // namespace haligate::network
