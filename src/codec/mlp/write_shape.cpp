#include <algorithm>
#include <cmath>

#include <fmt/compile.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::mlp {
namespace {

constexpr std::size_t most_corners = 15;
/// A centimetre.
constexpr int decimals_of_degree = 7;

/// `hemispheres` is "NS" or "EW".
std::string format_coordinate(double degrees, std::string_view hemispheres, Coordinates form) {
    const char hemisphere = hemispheres[degrees < 0 ? 1 : 0];
    if (form == Coordinates::decimal) {
        return format_number(degrees, decimals_of_degree);
    }
    if (form == Coordinates::etsi) {
        const std::string shortest = format_number(std::abs(degrees), decimals_of_degree);
        const std::string three_places = fmt::format("{:.3f}", std::abs(degrees));
        return hemisphere + (shortest.size() > three_places.size() ? shortest : three_places);
    }
    // Rounded first, so that 59.9996 seconds carries into the minutes.
    const long long thousandths = std::llround(std::abs(degrees) * 3'600'000);
    return fmt::format(FMT_COMPILE("{} {:02} {:02}.{:03}{}"), thousandths / 3'600'000,
                       thousandths / 60'000 % 60, thousandths / 1000 % 60, thousandths % 1000, hemisphere);
}

/// The nearest shape that the dialect has, which never leaves out any part of the original.
Shape fitted(const Shape& shape, const Dialect& dialect, const mapping::Etsi& etsi, Losses& losses) {
    const bool is_etsi = dialect.profile == Profile::etsi;
    const auto* polygon = std::get_if<Polygon>(&shape);
    const bool is_point = std::holds_alternative<Point>(shape);
    const bool fits = is_etsi ? std::holds_alternative<Ellipse>(shape)
                              : polygon == nullptr || polygon->vertices.size() <= most_corners;
    if (is_point ? !is_etsi : fits && !dialect.circles) {
        return shape;
    }
    Circle circle = enclosing_circle(shape);
    if (is_point) {
        circle.radius = etsi.point_radius();
        losses.changed("point", fmt::format("the profile demands a size, so it has {} m with lev_conf 0",
                                            format_number_up(circle.radius, 0)));
    } else if (!std::holds_alternative<Circle>(shape)) {
        losses.changed("shape", "it became a circle that encloses it");
    }
    if (is_etsi && !dialect.circles) {
        return Ellipse{circle.centre, circle.radius, circle.radius};
    }
    return circle;
}

class ShapeWriter {
public:
    ShapeWriter(xml::Writer& out, const Dialect& dialect)
        : out_(out),
          is_etsi_(dialect.profile == Profile::etsi),
          form_(dialect.coordinates.value_or(is_etsi_ ? Coordinates::etsi : Coordinates::dms)) {}

    void operator()(const Point& point) const {
        open("Point");
        coord(point.centre);
    }

    void operator()(const Circle& circle) const {
        open("CircularArea");
        coord(circle.centre);
        length("radius", circle.radius);
    }

    void operator()(const Ellipse& ellipse) const {
        open("EllipticalArea");
        coord(ellipse.centre);
        out_.leaf("angle", is_etsi_ ? fmt::format("{:.2f}", ellipse.orientation)
                                    : format_number(ellipse.orientation, 2));
        length("semiMajor", ellipse.semi_major);
        length("semiMinor", ellipse.semi_minor);
        if (is_etsi_) {
            out_.leaf("angularUnit", "Degrees").leaf("distanceUnit", "meter");
        }
    }

    void operator()(const ArcBand& arc) const {
        const double start = std::floor(arc.start_angle);
        open("CircularArcArea");
        coord(arc.centre);
        length("inRadius", std::floor(arc.inner_radius));
        length("outRadius", arc.outer_radius);
        out_.leaf("startAngle", format_number(start, 0));
        out_.leaf("stopAngle",
                  format_number_up(std::min(arc.start_angle + arc.opening_angle - start, 360.0), 0));
    }

    void operator()(const Polygon& polygon) const {
        open("Polygon");
        out_.open("outerBoundaryIs").open("LinearRing");
        for (const LatLon vertex : polygon.vertices) {
            coord(vertex);
        }
        out_.close().close();
    }

private:
    void open(std::string_view name) const {
        out_.open(name);
        if (!is_etsi_) {
            out_.attribute("srsName", "www.epsg.org#4326");
        }
    }

    void coord(LatLon point) const {
        out_.open("coord").leaf("X", format_coordinate(point.lat, "NS", form_));
        out_.leaf("Y", format_coordinate(point.lon, "EW", form_)).close();
    }

    void length(std::string_view name, double metres) const { out_.leaf(name, format_number_up(metres, 0)); }

    xml::Writer& out_;
    bool is_etsi_;
    Coordinates form_;
};

}  // namespace

void write_shape(xml::Writer& out, const Shape& shape, const Dialect& dialect, const mapping::Etsi& etsi,
                 Losses& losses) {
    out.open("shape");
    std::visit(ShapeWriter(out, dialect), fitted(shape, dialect, etsi, losses));
    out.close().close();
}

}  // namespace haligate::mlp
