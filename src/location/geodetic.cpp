#include "haligate/location/geodetic.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include <fmt/core.h>

#include "location/angles.hpp"

namespace haligate {
namespace {

/// Half way round the earth.
constexpr double longest_length = 2.0e7;
constexpr std::size_t most_vertices = 1000;

bool is_length(double metres) {
    return metres >= 0 && metres <= longest_length;
}

// Each normalise() returns what is wrong with the shape, or nothing.

std::string normalise(LatLon point) {
    return is_on_earth(point) ? ""
                              : fmt::format("latitude {} and longitude {} are not within 90 and 180 degrees",
                                            point.lat, point.lon);
}

std::string normalise(Point& point) {
    return normalise(point.centre);
}

std::string normalise(Circle& circle) {
    return is_length(circle.radius) ? normalise(circle.centre)
                                    : fmt::format("radius {} is impossible", circle.radius);
}

std::string normalise(Ellipse& ellipse) {
    if (!is_length(ellipse.semi_major) || !is_length(ellipse.semi_minor) ||
        !std::isfinite(ellipse.orientation)) {
        return "the ellipse has an impossible axis or orientation";
    }
    if (ellipse.semi_minor > ellipse.semi_major) {
        std::swap(ellipse.semi_minor, ellipse.semi_major);
        ellipse.orientation += 90;
    }
    ellipse.orientation = wrap_angle(ellipse.orientation, 180);
    return normalise(ellipse.centre);
}

std::string normalise(ArcBand& arc) {
    const bool opens = arc.opening_angle > 0 && arc.opening_angle <= 360;
    if (!is_length(arc.inner_radius) || !is_length(arc.outer_radius) || arc.inner_radius > arc.outer_radius ||
        !std::isfinite(arc.start_angle) || !opens) {
        return "the arc band has impossible radii or angles";
    }
    arc.start_angle = wrap_angle(arc.start_angle);
    return normalise(arc.centre);
}

std::string normalise(Polygon& polygon) {
    auto& vertices = polygon.vertices;
    vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
    if (vertices.size() > 1 && vertices.front() == vertices.back()) {
        vertices.pop_back();
    }
    if (vertices.size() < 3 || vertices.size() > most_vertices) {
        return fmt::format("a polygon needs 3 to {} corners, not {}", most_vertices, vertices.size());
    }
    const auto stray = std::ranges::find_if_not(vertices, is_on_earth);
    return stray == vertices.end() ? "" : normalise(*stray);
}

/// For an impossible shape: the circle that holds it, if only a minor axis, an inner radius or an angle is at
/// fault.
std::optional<Circle> bound_of(const Shape& shape) {
    std::optional<Circle> bound;
    if (const auto* ellipse = std::get_if<Ellipse>(&shape); ellipse && is_length(ellipse->semi_major)) {
        bound = {ellipse->centre, std::fmax(ellipse->semi_major, ellipse->semi_minor)};
    } else if (const auto* arc = std::get_if<ArcBand>(&shape);
               arc && !std::isgreater(arc->inner_radius, arc->outer_radius)) {
        bound = {arc->centre, arc->outer_radius};
    }
    return bound && normalise(*bound).empty() ? bound : std::nullopt;
}

}  // namespace

bool is_on_earth(LatLon point) {
    return std::abs(point.lat) <= 90 && std::abs(point.lon) <= 180;
}

std::optional<Geodetic> checked(Geodetic position, Losses& losses) {
    std::string fault = std::visit([](auto& shape) { return normalise(shape); }, position.shape);
    if (!fault.empty()) {
        const std::optional<Circle> bound = bound_of(position.shape);
        if (!bound) {
            losses.dropped("position", std::move(fault));
            return std::nullopt;
        }
        losses.changed("shape", fault + ", so it became a circle that encloses it");
        position.shape = *bound;
        position.distribution = Distribution::unknown;
    }
    if (auto& altitude = position.altitude) {
        // The range of TS 23.032, which no phone leaves.
        constexpr double highest = 32767;
        const bool plausible = std::abs(altitude->metres) <= highest;
        if (!plausible) {
            losses.dropped("altitude", fmt::format("{} m is impossible", altitude->metres));
            altitude.reset();
        } else if (altitude->uncertainty && !is_length(*altitude->uncertainty)) {
            losses.dropped("altitude uncertainty", fmt::format("{} m is impossible", *altitude->uncertainty));
            altitude->uncertainty.reset();
        }
    }
    if (auto& confidence = position.confidence) {
        const bool is_percentage = *confidence >= 0 && *confidence <= 100;
        if (!is_percentage) {
            losses.dropped("confidence", fmt::format("{} is not a percentage", *confidence));
        }
        // Every mobile protocol writes 0 for "unknown".
        if (!is_percentage || *confidence == 0) {
            confidence.reset();
        }
    }
    return position;
}

}  // namespace haligate
