#include "psap/presence/filters.hpp"

#include <algorithm>
#include <cmath>

#include "haligate/base/text.hpp"
#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::psap::presence {
namespace {

using filter::Filter;
using filter::MotionField;

/// So that a change from 1.1 to 4.1 is one of 3.
constexpr double rounding = 1e-6;

std::string value_of(const filter::Changed& condition, const Location& location) {
    if (const auto* field = std::get_if<CivicField>(&condition.element)) {
        return join(location.civic.all(*field), " ");
    }
    const bool is_speed = std::get<MotionField>(condition.element) == MotionField::speed;
    const std::optional<double> number = is_speed ? location.motion.speed : location.motion.heading;
    return number ? format_number(*number, 6) : "";
}

bool is_same_value(std::string_view a, std::string_view b) {
    return equals_ignoring_case(a, b) || (parse_number(a) && parse_number(a) == parse_number(b));
}

bool has_changed(const filter::Changed& condition, const Location& before, const Location& after) {
    const std::string was = value_of(condition, before);
    const std::string is = value_of(condition, after);
    if (equals_ignoring_case(was, is) || (condition.from && !is_same_value(was, *condition.from)) ||
        (condition.to && !is_same_value(is, *condition.to))) {
        return false;
    }
    const std::optional<double> old_number = parse_number(was);
    const std::optional<double> new_number = parse_number(is);
    if (!condition.by || !old_number || !new_number) {
        // The first number must be notified, or there would never be one to measure from.
        return !condition.by || new_number;
    }
    const bool is_angle = condition.element == decltype(condition.element)(MotionField::heading);
    const double change = *new_number - *old_number;
    return std::abs(is_angle ? std::remainder(change, 360) : change) + rounding >= *condition.by;
}

double share_inside(const Shape& shape, const Shape& region) {
    // Most positions are nowhere near the edge, and sampling one takes about a millisecond.
    const Circle position = enclosing_circle(shape);
    const Circle bounds = enclosing_circle(region);
    const double apart = distance(position.centre, bounds.centre);
    if (apart > position.radius + bounds.radius) {
        return 0;
    }
    const bool is_within = std::holds_alternative<Circle>(region) && apart + position.radius <= bounds.radius;
    return is_within ? 1 : share_within(shape, region);
}

enum class Side { unsure, inside, outside };

/// Where the caller is with at least 50% confidence (RFC 6447 clause 3.4, by RFC 7459 clause 5.5).
Side side_of(const Location& location, const Shape& region) {
    if (!location.geodetic) {
        return Side::unsure;
    }
    const Geodetic position = at_confidence(*location.geodetic, 95);
    const double confidence = position.confidence.value_or(95) / 100;
    const double share = share_inside(position.shape, region);
    if (share * confidence >= 0.5) {
        return Side::inside;
    }
    return (1 - share) * confidence >= 0.5 ? Side::outside : Side::unsure;
}

/// Tells whether a condition holds.
struct Change {
    const Location& notified;
    const Location& previous;
    const Location& current;

    bool operator()(const filter::Moved& moved) const {
        if (!notified.geodetic || !current.geodetic) {
            return current.geodetic.has_value();
        }
        const Geodetic& from = *notified.geodetic;
        const Geodetic& to = *current.geodetic;
        const double along = distance(enclosing_circle(from.shape).centre, enclosing_circle(to.shape).centre);
        const double up = from.altitude && to.altitude ? to.altitude->metres - from.altitude->metres : 0;
        return std::hypot(along, up) + rounding >= moved.metres;
    }

    bool operator()(const filter::Changed& changed) const {
        // The step from or to a named value counts even if the fix before it was not notified.
        return has_changed(changed, notified, current) ||
               ((changed.from || changed.to) && has_changed(changed, previous, current));
    }

    bool operator()(const filter::EnterOrExit& crossing) const {
        const Side side = side_of(current, crossing.region);
        return side != Side::unsure && side != side_of(notified, crossing.region);
    }

    bool fires(const filter::Trigger& trigger) const {
        return std::ranges::all_of(trigger,
                                   [&](const auto& condition) { return std::visit(*this, condition); });
    }
};

}  // namespace

void Filters::apply(std::vector<Filter> changes) {
    std::vector<Filter> kept = filters_;
    std::vector<Filter> added;
    for (Filter& change : changes) {
        const auto earlier = std::ranges::find(kept, change.id, &Filter::id);
        const bool is_known = earlier != kept.end();
        if (is_known && !change.remove && !change.what && change.triggers.empty()) {
            earlier->enabled = change.enabled;  // it need not be spelt out again (RFC 4661 clause 3.4)
            continue;
        }
        if (is_known) {
            kept.erase(earlier);
        } else if (!change.remove) {
            // A resource has one filter, so one under a new id takes the place of the old.
            std::erase_if(kept, [&](const Filter& old) { return old.uri == change.uri; });
        }
        if (!change.remove) {
            added.push_back(std::move(change));
        }
    }
    kept.insert(kept.end(), added.begin(), added.end());
    filter::check_size(kept);
    filters_ = std::move(kept);
}

std::vector<pidf::Kind> Filters::kinds_of(const Location& location) const {
    const auto is_missing = [&](pidf::Kind kind) { return !pidf::holds(location, kind); };
    const auto chooser = std::find_if(filters_.rbegin(), filters_.rend(),
                                      [](const Filter& each) { return each.enabled && each.what; });
    filter::LocationType wanted = chooser != filters_.rend() ? *chooser->what : filter::LocationType();
    if (std::erase_if(wanted.kinds, is_missing) > 0 && wanted.exact) {
        return {};
    }
    if (wanted.kinds.empty()) {
        wanted.kinds = pidf::Options().kinds;
        std::erase_if(wanted.kinds, is_missing);
    }
    return wanted.kinds;
}

bool Filters::pass(const Location& notified, const Location& previous, const Location& current) const {
    const Change change{notified, previous, current};
    bool has_triggers = false;
    for (const Filter& each : filters_) {
        if (each.enabled && !each.triggers.empty()) {
            has_triggers = true;
            if (std::ranges::any_of(each.triggers,
                                    [&](const auto& trigger) { return change.fires(trigger); })) {
                return true;
            }
        }
    }
    return !has_triggers;
}

}  // namespace haligate::psap::presence
