#include <cmath>

#include <fmt/core.h>

#include "codec/xml/required.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/pidf.hpp"
#include "location/angles.hpp"

namespace haligate::pidf {
namespace {

using xml::Element;

/// Decimal degrees, or RFC 4119's "37:46:30N".
double read_coordinate(std::string_view text) {
    if (const auto number = parse_number(text)) {
        return *number;
    }
    const std::size_t hemisphere = std::string_view("NESW").find(text.back());
    const auto parts = split(text.substr(0, text.size() - 1), ":");
    double degrees = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        degrees += parse_number(parts[i]).value_or(NAN) / std::pow(60, i);
    }
    if (hemisphere == std::string_view::npos || parts.empty() || std::isnan(degrees)) {
        throw BadInput(quote(text) + " is not a coordinate");
    }
    return hemisphere >= 2 ? -degrees : degrees;
}

std::vector<double> read_coordinates(const Element& element) {
    std::vector<double> numbers;
    for (const std::string_view text : split(element.text, " \t\r\n,")) {
        numbers.push_back(read_coordinate(text));
    }
    return numbers;
}

/// In metres or degrees, which are assumed where no unit is given.
double read_measure(const Element& shape, std::string_view name) {
    const Element& element = required(shape, name);
    const auto number = parse_number(element.text);
    if (!number) {
        throw BadInput(fmt::format("{} {} is not a number", name, quote(element.text)));
    }
    const std::string_view unit = element.attribute("uom").value_or("");
    if (unit.empty() || unit.ends_with("9001") || unit.ends_with("9102") || unit == "m") {
        return *number;
    }
    if (unit.ends_with("9101")) {
        return to_degrees(*number);
    }
    throw BadInput(fmt::format("{} is in the unknown unit {}", name, quote(unit)));
}

/// For a measure that checked() can do without. Not a number if it is unusable.
double read_detail(const Element& shape, std::string_view name) {
    try {
        return read_measure(shape, name);
    } catch (const BadInput&) {
        return NAN;
    }
}

/// Reads a `pos`, and sets the altitude if it has one.
LatLon read_pos(const Element& pos, Geodetic& position) {
    const std::vector<double> numbers = read_coordinates(pos);
    if (numbers.size() != 2 && numbers.size() != 3) {
        throw BadInput(quote(pos.text) + " is not a latitude and a longitude");
    }
    if (numbers.size() == 3) {
        position.altitude = Altitude{numbers[2]};
    }
    return {numbers[0], numbers[1]};
}

Polygon read_polygon(const Element& shape, bool is_3d, Geodetic& position) {
    const Element& ring = required(shape, "LinearRing");
    Polygon polygon;
    for (const Element* pos : ring.children_named("pos")) {
        polygon.vertices.push_back(read_pos(*pos, position));
    }
    if (const Element* list = ring.child("posList")) {
        const std::vector<double> numbers = read_coordinates(*list);
        const std::size_t stride = is_3d || list->attribute("srsDimension") == "3" ? 3 : 2;
        if (numbers.size() % stride != 0) {
            throw BadInput(fmt::format("posList does not hold {} numbers for each corner", stride));
        }
        for (std::size_t i = 0; i < numbers.size(); i += stride) {
            polygon.vertices.push_back({numbers[i], numbers[i + 1]});
        }
        if (stride == 3 && !numbers.empty()) {
            position.altitude = Altitude{numbers[2]};
        }
    }
    return polygon;
}

Geodetic read_unchecked(const Element& shape) {
    const std::string_view crs = shape.attribute("srsName").value_or("4326");
    if (!crs.ends_with("4326") && !crs.ends_with("4979")) {
        throw BadInput(fmt::format("{} is not WGS 84", quote(crs)));
    }
    Geodetic position;
    const std::string& name = shape.name;
    const auto measure = [&](std::string_view child) { return read_measure(shape, child); };
    const auto detail = [&](std::string_view child) { return read_detail(shape, child); };
    const auto centre = [&] {
        return read_pos(required(shape, shape.child("coordinates") != nullptr ? "coordinates" : "pos"),
                        position);
    };
    if (name == "Point") {
        position.shape = Point{centre()};
    } else if (name == "Circle" || name == "Sphere") {
        position.shape = Circle{centre(), measure("radius")};
    } else if (name == "Ellipse" || name == "Ellipsoid") {
        position.shape =
            Ellipse{centre(), measure("semiMajorAxis"), detail("semiMinorAxis"), detail("orientation")};
    } else if (name == "ArcBand") {
        position.shape = ArcBand{centre(), detail("innerRadius"), measure("outerRadius"),
                                 detail("startAngle"), detail("openingAngle")};
    } else if (name == "Polygon" || name == "Prism") {
        position.shape = read_polygon(shape, name == "Prism" || crs.ends_with("4979"), position);
    } else {
        throw BadInput(quote(name) + " is not a shape of RFC 5491");
    }
    if (position.altitude && name == "Prism") {
        const double height = detail("height");
        position.altitude = Altitude{position.altitude->metres + height / 2, std::abs(height) / 2};
    } else if (position.altitude && (name == "Sphere" || name == "Ellipsoid")) {
        position.altitude->uncertainty = detail(name == "Sphere" ? "radius" : "verticalAxis");
    }
    return position;
}

}  // namespace

std::optional<Geodetic> read_shape(const Element& shape, Losses& losses) {
    try {
        return checked(read_unchecked(shape), losses);
    } catch (const BadInput& error) {
        losses.dropped("position", error.what());
        return std::nullopt;
    }
}

}  // namespace haligate::pidf
