#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "haligate/base/losses.hpp"

namespace haligate {

// Lengths are metres. Angles are degrees, clockwise from north.

/// WGS 84, in degrees.
struct LatLon {
    double lat = 0;
    double lon = 0;
    bool operator==(const LatLon&) const = default;
};

struct Point {
    LatLon centre;
    bool operator==(const Point&) const = default;
};

struct Circle {
    LatLon centre;
    double radius = 0;
    bool operator==(const Circle&) const = default;
};

struct Ellipse {
    LatLon centre;
    double semi_major = 0;
    double semi_minor = 0;
    double orientation = 0;
    bool operator==(const Ellipse&) const = default;
};

/// `centre` is that of the two circles, and lies outside the band itself.
struct ArcBand {
    LatLon centre;
    double inner_radius = 0;
    double outer_radius = 0;
    double start_angle = 0;
    double opening_angle = 0;
    bool operator==(const ArcBand&) const = default;
};

/// The first vertex is not repeated at the end.
struct Polygon {
    std::vector<LatLon> vertices;
    bool operator==(const Polygon&) const = default;
};

using Shape = std::variant<Point, Circle, Ellipse, ArcBand, Polygon>;

/// Height above the WGS 84 ellipsoid, give or take `uncertainty`.
struct Altitude {
    double metres = 0;
    std::optional<double> uncertainty;
    bool operator==(const Altitude&) const = default;
};

/// How probability is spread over the shape (RFC 7459 clause 4.1).
enum class Distribution { unknown, normal, rectangular };

/// A measured position. RFC 5491's sphere, ellipsoid and prism are a circle, an ellipse and a polygon
/// with an uncertain altitude.
struct Geodetic {
    Shape shape;
    std::optional<Altitude> altitude;
    /// Per cent, above 0 and up to 100.
    std::optional<double> confidence;
    Distribution distribution = Distribution::unknown;
    bool operator==(const Geodetic&) const = default;
};

/// Where an address lies on the map. It is no measurement and must never reach a PSAP (ATIS-0700028 6.1.5),
/// so nothing converts it to a Geodetic.
struct Geocode {
    LatLon point;
    bool operator==(const Geocode&) const = default;
};

bool is_on_earth(LatLon point);

/// What every reader passes a position through. An impossible shape gives nothing, and an impossible
/// altitude or confidence is left out; `losses` says which. Angles and polygons come back in normal form.
std::optional<Geodetic> checked(Geodetic position, Losses& losses);

}  // namespace haligate
