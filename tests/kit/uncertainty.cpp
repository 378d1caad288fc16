#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "kit/invariants.hpp"

namespace haligate::kit {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr double flattening = 1 / 298.257223563;
constexpr double polar_radius = 6378137 * (1 - flattening);
constexpr double second_eccentricity_squared = 1 / ((1 - flattening) * (1 - flattening)) - 1;
/// Vincenty's inverse does not converge near the antipode, so larger shapes are not judged.
constexpr double largest_judged = 4e6;

struct Course {
    double metres = 0;
    double bearing = 0;
};

/// The series that both of Vincenty's formulae (1975) use, on one geodesic.
struct Series {
    explicit Series(double sine) : sin_alpha(sine), cos2_alpha(1 - sine * sine) {
        const double u2 = cos2_alpha * second_eccentricity_squared;
        a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)));
        b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)));
    }

    /// `m` is the cosine of twice the arc from the equator to the midpoint.
    double arc_excess(double arc, double m) const {
        const double s = std::sin(arc);
        return b * s *
               (m +
                b / 4 * (std::cos(arc) * (2 * m * m - 1) - b / 6 * m * (4 * s * s - 3) * (4 * m * m - 3)));
    }

    double longitude_excess(double arc, double m) const {
        const double c = flattening / 16 * cos2_alpha * (4 + flattening * (4 - 3 * cos2_alpha));
        return (1 - c) * flattening * sin_alpha *
               (arc + c * std::sin(arc) * (m + c * std::cos(arc) * (2 * m * m - 1)));
    }

    double sin_alpha;
    double cos2_alpha;
    double a = 0;
    double b = 0;
};

double reduced_latitude(LatLon point) {
    return std::atan((1 - flattening) * std::tan(point.lat * degree));
}

LatLon destination(LatLon from, Course course) {
    const double sin_u = std::sin(reduced_latitude(from));
    const double cos_u = std::cos(reduced_latitude(from));
    const double east = std::sin(course.bearing * degree);
    const double north = std::cos(course.bearing * degree);
    const Series series(cos_u * east);
    const double from_equator = std::atan2(sin_u, cos_u * north);
    double arc = 0;
    for (int step = 0; step < 6; ++step) {
        arc = course.metres / (polar_radius * series.a) +
              series.arc_excess(arc, std::cos(2 * from_equator + arc));
    }
    const double s = std::sin(arc);
    const double c = std::cos(arc);
    const double lat =
        std::atan2(sin_u * c + cos_u * s * north,
                   (1 - flattening) * std::hypot(series.sin_alpha, sin_u * s - cos_u * c * north));
    const double turn = std::atan2(s * east, cos_u * c - sin_u * s * north) -
                        series.longitude_excess(arc, std::cos(2 * from_equator + arc));
    return {lat / degree, from.lon + turn / degree};
}

Course course_between(LatLon from, LatLon to) {
    const double u1 = reduced_latitude(from);
    const double u2 = reduced_latitude(to);
    const double apart = std::remainder(to.lon - from.lon, 360) * degree;
    Course course;
    double turn = apart;
    for (int step = 0; step < 6; ++step) {
        const double east = std::cos(u2) * std::sin(turn);
        const double north = std::cos(u1) * std::sin(u2) - std::sin(u1) * std::cos(u2) * std::cos(turn);
        const double sine = std::hypot(east, north);
        const double arc =
            std::atan2(sine, std::sin(u1) * std::sin(u2) + std::cos(u1) * std::cos(u2) * std::cos(turn));
        const Series series(sine == 0 ? 0 : std::cos(u1) * east / sine);
        const double m = series.cos2_alpha < 1e-14
                             ? 0
                             : std::cos(arc) - 2 * std::sin(u1) * std::sin(u2) / series.cos2_alpha;
        turn = apart + series.longitude_excess(arc, m);
        course = {polar_radius * series.a * (arc - series.arc_excess(arc, m)),
                  std::atan2(east, north) / degree};
    }
    return course;
}

/// Points on a shape's edge. None if it is too large to judge.
struct Outline {
    static constexpr int steps = 12;

    std::vector<LatLon> operator()(const Point& point) const { return {point.centre}; }

    std::vector<LatLon> operator()(const Circle& circle) const {
        return (*this)(Ellipse{circle.centre, circle.radius, circle.radius});
    }

    std::vector<LatLon> operator()(const Ellipse& ellipse) const {
        std::vector<LatLon> points;
        for (int step = 0; step < steps && ellipse.semi_major < largest_judged; ++step) {
            const double along = ellipse.semi_major * std::cos(step * 360.0 / steps * degree);
            const double across = ellipse.semi_minor * std::sin(step * 360.0 / steps * degree);
            points.push_back(destination(
                ellipse.centre,
                {std::hypot(along, across), ellipse.orientation + std::atan2(across, along) / degree}));
        }
        return points;
    }

    std::vector<LatLon> operator()(const ArcBand& arc) const {
        std::vector<LatLon> points;
        for (int step = 0; step <= steps && arc.outer_radius < largest_judged; step += 2) {
            for (const double radius : {arc.inner_radius, arc.outer_radius}) {
                points.push_back(
                    destination(arc.centre, {radius, arc.start_angle + arc.opening_angle * step / steps}));
            }
        }
        return points;
    }

    std::vector<LatLon> operator()(const Polygon& polygon) const {
        const bool is_small = std::ranges::all_of(polygon.vertices, [&](LatLon corner) {
            return course_between(polygon.vertices.front(), corner).metres < largest_judged;
        });
        return is_small ? polygon.vertices : std::vector<LatLon>();
    }
};

/// Whether a shape holds `point`, give or take the slack.
struct Covers {
    LatLon point;
    Slack slack;

    bool operator()(const Point& shape) const { return (*this)(Circle{shape.centre}); }

    bool operator()(const Circle& circle) const {
        return course_between(circle.centre, point).metres <= circle.radius + slack.metres;
    }

    bool operator()(const Ellipse& ellipse) const {
        const Course course = course_between(ellipse.centre, point);
        const double turn = (course.bearing - ellipse.orientation) * degree;
        const auto share = [&](double part, double axis) {
            const double metres = course.metres * (std::abs(part) - slack.degrees * degree) - slack.metres;
            return metres > 0 ? metres / axis : 0;
        };
        return std::hypot(share(std::cos(turn), ellipse.semi_major),
                          share(std::sin(turn), ellipse.semi_minor)) <= 1;
    }

    bool operator()(const ArcBand& arc) const {
        const Course course = course_between(arc.centre, point);
        const double from_middle =
            std::remainder(course.bearing - arc.start_angle - arc.opening_angle / 2, 360);
        const double beyond = std::abs(from_middle) - arc.opening_angle / 2 - slack.degrees;
        return course.metres >= arc.inner_radius - slack.metres &&
               course.metres <= arc.outer_radius + slack.metres &&
               course.metres * std::sin(std::min(beyond, 90.0) * degree) <=
                   (beyond > 0 ? slack.metres : INFINITY);
    }

    /// Only a polygon becomes a polygon, and it keeps its corners.
    bool operator()(const Polygon& polygon) const {
        return std::ranges::any_of(polygon.vertices, [&](LatLon corner) { return (*this)(Point{corner}); });
    }
};

/// The radius or semi-major axis, which no slack excuses.
std::optional<double> stated_size(const Shape& shape) {
    if (const auto* circle = std::get_if<Circle>(&shape)) {
        return circle->radius;
    }
    const auto* ellipse = std::get_if<Ellipse>(&shape);
    return ellipse != nullptr ? std::optional(ellipse->semi_major) : std::nullopt;
}

}  // namespace

void check_no_better(const Geodetic& original, const Geodetic& given, Slack slack) {
    constexpr double noise = 1e-5;
    for (const LatLon point : std::visit(Outline(), original.shape)) {
        if (!std::visit(Covers{point, slack}, given.shape)) {
            throw Violation(fmt::format("the shape no longer holds {} {}", point.lat, point.lon));
        }
    }
    const std::optional<double> size = stated_size(original.shape);
    require(!size || stated_size(given.shape).value_or(0) >= *size - noise, "the size is rounded up");
    require(given.confidence.value_or(0) <= original.confidence.value_or(0) + noise,
            "confidence is rounded down");
    if (!given.altitude) {
        return;
    }
    require(original.altitude.has_value(), "no altitude is invented");
    const double shift = std::abs(given.altitude->metres - original.altitude->metres);
    require(shift <= 0.5 + noise, "the altitude is kept to the metre");
    if (const std::optional<double> uncertainty = given.altitude->uncertainty) {
        // E2 has no "unknown", and sends its largest code instead.
        constexpr double as_good_as_unknown = 990;
        require(*uncertainty + slack.height + noise >= (original.altitude->uncertainty
                                                            ? *original.altitude->uncertainty + shift
                                                            : as_good_as_unknown),
                "the range of heights holds the original one");
    }
}

}  // namespace haligate::kit
