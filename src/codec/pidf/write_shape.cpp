#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/codec/pidf.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::pidf {
namespace {

/// About a centimetre.
constexpr int coordinate_decimals = 7;
constexpr int length_decimals = 4;

/// Writes one shape. With `altitude` it is three-dimensional.
class ShapeWriter {
public:
    ShapeWriter(xml::Writer& out, std::optional<Altitude> altitude) : out_(out), altitude_(altitude) {}

    void operator()(const Point& point) { open("gml:Point", point.centre); }

    void operator()(const Circle& circle) {
        if (altitude_ && *altitude_->uncertainty != circle.radius) {
            (*this)(Ellipse{circle.centre, circle.radius, circle.radius, 0});
            return;
        }
        open(altitude_ ? "gs:Sphere" : "gs:Circle", circle.centre);
        length("gs:radius", circle.radius);
    }

    void operator()(const Ellipse& ellipse) {
        open(altitude_ ? "gs:Ellipsoid" : "gs:Ellipse", ellipse.centre);
        length("gs:semiMajorAxis", ellipse.semi_major);
        length("gs:semiMinorAxis", ellipse.semi_minor);
        if (altitude_) {
            length("gs:verticalAxis", *altitude_->uncertainty);
        }
        angle("gs:orientation", ellipse.orientation);
    }

    void operator()(const ArcBand& arc) {
        open("gs:ArcBand", arc.centre);
        length("gs:innerRadius", arc.inner_radius);
        length("gs:outerRadius", arc.outer_radius);
        angle("gs:startAngle", arc.start_angle);
        angle("gs:openingAngle", arc.opening_angle);
    }

    void operator()(Polygon polygon) {
        // RFC 5491 clause 5: the ring runs anticlockwise and ends where it began.
        if (!is_anticlockwise(polygon)) {
            std::reverse(polygon.vertices.begin() + 1, polygon.vertices.end());
        }
        polygon.vertices.push_back(polygon.vertices.front());
        const bool is_prism = altitude_ && altitude_->uncertainty;
        open(is_prism ? "gs:Prism" : "gml:Polygon");
        if (is_prism) {
            altitude_->metres -= *altitude_->uncertainty;
            out_.open("gs:base").open("gml:Polygon");
        }
        out_.open("gml:exterior").open("gml:LinearRing");
        for (const LatLon vertex : polygon.vertices) {
            pos(vertex);
        }
        out_.close().close();
        if (is_prism) {
            out_.close().close();
            length("gs:height", 2 * *altitude_->uncertainty);
        }
    }

private:
    void open(std::string_view name) {
        out_.open(name).attribute("xmlns:gml", "http://www.opengis.net/gml");
        out_.attribute("xmlns:gs", "http://www.opengis.net/pidflo/1.0");
        out_.attribute("srsName", altitude_ ? "urn:ogc:def:crs:EPSG::4979" : "urn:ogc:def:crs:EPSG::4326");
    }

    void open(std::string_view name, LatLon centre) {
        open(name);
        pos(centre);
    }

    void pos(LatLon point) {
        out_.leaf("gml:pos", join({format_number(point.lat, coordinate_decimals),
                                   format_number(point.lon, coordinate_decimals),
                                   altitude_ ? format_number(altitude_->metres, length_decimals) : ""},
                                  " "));
    }

    void length(std::string_view name, double metres) {
        out_.open(name).attribute("uom", "urn:ogc:def:uom:EPSG::9001");
        out_.text(format_number_up(metres, length_decimals)).close();
    }

    void angle(std::string_view name, double degrees) {
        out_.open(name)
            .attribute("uom", "urn:ogc:def:uom:EPSG::9102")
            .text(format_number(degrees, 4))
            .close();
    }

    xml::Writer& out_;
    std::optional<Altitude> altitude_;
};

/// The altitude as far as RFC 5491 has a shape for it.
std::optional<Altitude> writable_altitude(const Geodetic& position, Losses& losses) {
    const auto& altitude = position.altitude;
    const Shape& shape = position.shape;
    if (!altitude || std::holds_alternative<Polygon>(shape)) {
        return altitude;
    }
    if (std::holds_alternative<Point>(shape)) {
        if (altitude->uncertainty) {
            losses.dropped("altitude uncertainty", "a PIDF-LO point has none");
        }
        return altitude;
    }
    if (std::holds_alternative<ArcBand>(shape)) {
        losses.dropped("altitude", "a PIDF-LO arc band is flat");
        return std::nullopt;
    }
    if (!altitude->uncertainty) {
        losses.dropped("altitude", "PIDF-LO needs its uncertainty too");
        return std::nullopt;
    }
    return altitude;
}

}  // namespace

void write_shape(xml::Writer& out, const Geodetic& position, Losses& losses) {
    std::visit(ShapeWriter(out, writable_altitude(position, losses)), position.shape);
    out.close();
}

}  // namespace haligate::pidf
