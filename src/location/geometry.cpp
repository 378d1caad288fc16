#include "haligate/location/geometry.hpp"

#include <algorithm>
#include <cmath>

#include <GeographicLib/Geodesic.hpp>

#include "location/angles.hpp"

namespace haligate {
namespace {

/// Metres from an origin, on the plane that keeps distances and bearings from that origin true.
struct Offset {
    double east = 0;
    double north = 0;

    double length() const { return std::hypot(east, north); }
    double bearing() const { return wrap_angle(to_degrees(std::atan2(east, north))); }
};

Offset offset_between(LatLon origin, LatLon point) {
    double metres = 0;
    double bearing = 0;
    double final_bearing = 0;
    GeographicLib::Geodesic::WGS84().Inverse(origin.lat, origin.lon, point.lat, point.lon, metres, bearing,
                                             final_bearing);
    return {metres * std::sin(to_radians(bearing)), metres * std::cos(to_radians(bearing))};
}

LatLon displaced(LatLon origin, Offset offset) {
    return travel(origin, offset.bearing(), offset.length());
}

/// Degrees from the origin. Polygon edges run straight in these, as they do in map files, and longitudes
/// wrap so that a polygon may cross the antimeridian.
std::vector<LatLon> relative_to(LatLon origin, const Polygon& polygon) {
    std::vector<LatLon> corners;
    corners.reserve(polygon.vertices.size());
    for (const LatLon vertex : polygon.vertices) {
        corners.push_back({vertex.lat - origin.lat, std::remainder(vertex.lon - origin.lon, 360)});
    }
    return corners;
}

struct Moments {
    double twice_area = 0;
    LatLon centroid;
};

Moments moments_of(const Polygon& polygon) {
    const LatLon origin = polygon.vertices.at(0);
    const std::vector<LatLon> corners = relative_to(origin, polygon);
    double twice_area = 0;
    LatLon weighted;
    LatLon mean;
    for (std::size_t i = 0; i < corners.size(); ++i) {
        const LatLon a = corners[i];
        const LatLon b = corners[(i + 1) % corners.size()];
        const double cross = a.lon * b.lat - b.lon * a.lat;
        twice_area += cross;
        weighted = {weighted.lat + (a.lat + b.lat) * cross, weighted.lon + (a.lon + b.lon) * cross};
        mean = {mean.lat + a.lat / static_cast<double>(corners.size()),
                mean.lon + a.lon / static_cast<double>(corners.size())};
    }
    LatLon centre{weighted.lat / (3 * twice_area), weighted.lon / (3 * twice_area)};
    // A ring that has no area, or crosses itself, has no useful centroid.
    const auto [south, north] = std::ranges::minmax(corners, {}, &LatLon::lat);
    const auto [west, east] = std::ranges::minmax(corners, {}, &LatLon::lon);
    const bool within = centre.lat >= south.lat && centre.lat <= north.lat && centre.lon >= west.lon &&
                        centre.lon <= east.lon;
    if (!within) {
        centre = mean;
    }
    return {twice_area, {origin.lat + centre.lat, std::remainder(origin.lon + centre.lon, 360)}};
}

Circle enclose(const Point& point) {
    return {point.centre, 0};
}

Circle enclose(const Circle& circle) {
    return circle;
}

Circle enclose(const Ellipse& ellipse) {
    return {ellipse.centre, std::max(ellipse.semi_major, ellipse.semi_minor)};
}

Circle enclose(const ArcBand& arc) {
    const double inner = arc.inner_radius;
    const double outer = arc.outer_radius;
    if (arc.opening_angle >= 180 || outer == 0) {
        return {arc.centre, outer};
    }
    // Centred on the band's centroid (RFC 7459 clause 5.1.1.1), from which its corners lie farthest.
    const double opening = to_radians(arc.opening_angle);
    const double to_centroid = 4 * std::sin(opening / 2) * (outer * outer + outer * inner + inner * inner) /
                               (3 * opening * (outer + inner));
    const LatLon centroid = travel(arc.centre, arc.start_angle + arc.opening_angle / 2, to_centroid);
    // On the ellipsoid its two ends are not quite mirror images.
    double radius = 0;
    for (const double bearing : {arc.start_angle, arc.start_angle + arc.opening_angle}) {
        radius = std::max({radius, distance(centroid, travel(arc.centre, bearing, inner)),
                           distance(centroid, travel(arc.centre, bearing, outer))});
    }
    return radius < outer ? Circle{centroid, radius} : Circle{arc.centre, outer};
}

Circle enclose(const Polygon& polygon) {
    Circle circle{moments_of(polygon).centroid, 0};
    for (const LatLon vertex : polygon.vertices) {
        circle.radius = std::max(circle.radius, distance(circle.centre, vertex));
    }
    return circle;
}

bool holds(const Point& shape, LatLon point) {
    return shape.centre == point;
}

bool holds(const Circle& circle, LatLon point) {
    return distance(circle.centre, point) <= circle.radius;
}

bool holds(const Ellipse& ellipse, LatLon point) {
    const Offset offset = offset_between(ellipse.centre, point);
    const double turn = to_radians(offset.bearing() - ellipse.orientation);
    return std::hypot(offset.length() * std::cos(turn) / ellipse.semi_major,
                      offset.length() * std::sin(turn) / ellipse.semi_minor) <= 1;
}

bool holds(const ArcBand& arc, LatLon point) {
    const Offset offset = offset_between(arc.centre, point);
    return offset.length() >= arc.inner_radius && offset.length() <= arc.outer_radius &&
           wrap_angle(offset.bearing() - arc.start_angle) <= arc.opening_angle;
}

bool holds(const Polygon& polygon, LatLon point) {
    const LatLon origin = polygon.vertices.at(0);
    const std::vector<LatLon> corners = relative_to(origin, polygon);
    const LatLon p{point.lat - origin.lat, std::remainder(point.lon - origin.lon, 360)};
    bool inside = false;
    for (std::size_t i = 0; i < corners.size(); ++i) {
        const LatLon a = corners[i];
        const LatLon b = corners[(i + 1) % corners.size()];
        if ((a.lat > p.lat) != (b.lat > p.lat) &&
            p.lon < a.lon + (p.lat - a.lat) * (b.lon - a.lon) / (b.lat - a.lat)) {
            inside = !inside;
        }
    }
    return inside;
}

}  // namespace

double distance(LatLon a, LatLon b) {
    double metres = 0;
    GeographicLib::Geodesic::WGS84().Inverse(a.lat, a.lon, b.lat, b.lon, metres);
    return metres;
}

LatLon travel(LatLon from, double bearing, double metres) {
    LatLon to;
    GeographicLib::Geodesic::WGS84().Direct(from.lat, from.lon, bearing, metres, to.lat, to.lon);
    return to;
}

LatLon centre_of(const Shape& shape) {
    const auto* arc = std::get_if<ArcBand>(&shape);
    return arc != nullptr ? arc->centre : enclosing_circle(shape).centre;
}

Circle enclosing_circle(const Shape& shape) {
    return std::visit([](const auto& kind) { return enclose(kind); }, shape);
}

bool contains(const Shape& shape, LatLon point) {
    return std::visit([&](const auto& kind) { return holds(kind, point); }, shape);
}

bool is_anticlockwise(const Polygon& polygon) {
    return moments_of(polygon).twice_area >= 0;
}

std::vector<LatLon> sample_points(const Shape& shape) {
    constexpr std::size_t enough = 100;
    const Circle bounds = enclosing_circle(shape);
    std::vector<LatLon> points;
    // A thin shape covers little of a grid over its enclosing circle, and needs a finer one.
    for (int steps = 24; steps <= 96 && points.size() < enough && bounds.radius > 0; steps *= 2) {
        const auto along = [&](int step) { return bounds.radius * ((2 * step + 1.0) / steps - 1); };
        points.clear();
        for (int cell = 0; cell < steps * steps; ++cell) {
            const LatLon point = displaced(bounds.centre, {along(cell % steps), along(cell / steps)});
            if (contains(shape, point)) {
                points.push_back(point);
            }
        }
    }
    if (points.empty()) {
        points.push_back(bounds.centre);
    }
    return points;
}

double share_within(const Shape& shape, const Shape& region) {
    const std::vector<LatLon> points = sample_points(shape);
    const auto inside = std::ranges::count_if(points, [&](LatLon point) { return contains(region, point); });
    return static_cast<double>(inside) / static_cast<double>(points.size());
}

}  // namespace haligate
