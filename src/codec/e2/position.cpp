#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "codec/e2/values.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/e2_location.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::e2 {
namespace {

constexpr int largest_code = UncertaintyScale::largest_code;
/// Metres that are not worth a code or a mention.
constexpr double negligible = 0.01;

enum class Rounding { down, nearest };

void set_centre(Position& position, LatLon centre, Rounding rounding) {
    constexpr std::int32_t limit = 1 << 23;
    const auto steps = [&](double exact) {
        return static_cast<std::int32_t>(rounding == Rounding::down ? std::floor(exact) : std::round(exact));
    };
    position.latitude =
        (centre.lat < 0 ? -1 : 1) * std::min(steps(std::abs(centre.lat) / latitude_step), limit - 1);
    position.longitude = steps(centre.lon / longitude_step);
    if (position.longitude == limit) {
        position.longitude = -limit;  // 180 degrees east is 180 west
    }
}

LatLon centre_of(const Position& position) {
    return {position.latitude * latitude_step, position.longitude * longitude_step};
}

/// A centre moves by up to 2.7 m onto E2's grid, which can take the circle off part of the original.
void set_circle(Position& position, const Circle& circle, bool radius_was_stated,
                const UncertaintyScale& scale, Losses& losses) {
    const auto shift = [&] { return distance(circle.centre, centre_of(position)); };
    const auto uncovered = [&] { return circle.radius + shift() - scale.metres(position.uncertainty); };
    position.uncertainty = scale.code_for(circle.radius);
    if (uncovered() <= negligible) {
        return;
    }
    set_centre(position, circle.centre, Rounding::nearest);
    // A stated radius keeps the code that its reader expects, unless the caller could then lie mostly
    // outside.
    if (!radius_was_stated || shift() > circle.radius / 4) {
        position.uncertainty = scale.code_for(circle.radius + shift());
    } else if (uncovered() > negligible) {
        losses.changed("position", fmt::format("on E2's grid the circle misses the outer {} m of one side",
                                               format_number_up(uncovered(), 1)));
    }
}

void set_altitude(Position& position, const Altitude& altitude, const UncertaintyScale& scale,
                  Losses& losses) {
    constexpr double highest = 32767;
    const double metres = std::clamp(std::round(altitude.metres), -highest, highest);
    int code = scale.code_for(altitude.uncertainty.value_or(0) + std::abs(metres - altitude.metres));
    const auto largest = [&] { return format_number(scale.metres(largest_code), 0); };
    if (code > largest_code) {
        losses.dropped("altitude", fmt::format("its uncertainty exceeds E2's largest, {} m", largest()));
        return;
    }
    if (!altitude.uncertainty) {
        code = largest_code;
        losses.changed(
            "altitude uncertainty",
            fmt::format("it is unknown and E2 demands one, so the largest is sent, {} m", largest()));
    }
    position.shape = Position::Shape::circle_with_altitude;
    position.altitude = static_cast<int>(metres);
    position.altitude_uncertainty = code;
}

}  // namespace

Position to_position(const Geodetic& geodetic, const Wire& wire, Losses& losses) {
    const Circle circle = enclosing_circle(geodetic.shape);
    Position position;
    set_centre(position, circle.centre, Rounding::down);
    if (std::holds_alternative<Point>(geodetic.shape)) {
        // The shapes that have these also claim a horizontal uncertainty, and none is known.
        if (geodetic.altitude) {
            losses.dropped("altitude", "E2 carries none for a point without uncertainty");
        }
        if (geodetic.confidence) {
            losses.dropped("confidence", "E2 carries none for a point without uncertainty");
        }
        return position;
    }
    const bool is_circle = std::holds_alternative<Circle>(geodetic.shape);
    if (!is_circle) {
        losses.changed("shape", "E2 carries only a circle, so one that encloses it is sent");
    }
    position.shape = Position::Shape::circle;
    position.confidence = static_cast<int>(geodetic.confidence.value_or(0));
    set_circle(position, circle, is_circle || std::holds_alternative<Ellipse>(geodetic.shape),
               wire.horizontal_uncertainty, losses);
    if (position.uncertainty > largest_code) {
        position.uncertainty = largest_code;
        position.confidence = 0;
        losses.cut("uncertainty",
                   fmt::format("it exceeds E2's largest, {} m, which is sent with no confidence",
                               format_number(wire.horizontal_uncertainty.metres(largest_code), 0)));
    }
    if (geodetic.altitude) {
        set_altitude(position, *geodetic.altitude, wire.altitude_uncertainty, losses);
    }
    return position;
}

Geodetic to_geodetic(const Position& position, const Wire& wire) {
    if (position.shape == Position::Shape::point) {
        return {Point{centre_of(position)}};
    }
    Geodetic geodetic{Circle{centre_of(position), wire.horizontal_uncertainty.metres(position.uncertainty)}};
    if (position.confidence > 0) {
        geodetic.confidence = position.confidence;
    }
    if (position.shape == Position::Shape::circle_with_altitude) {
        geodetic.altitude = {static_cast<double>(position.altitude),
                             wire.altitude_uncertainty.metres(position.altitude_uncertainty)};
    }
    return geodetic;
}

}  // namespace haligate::e2
