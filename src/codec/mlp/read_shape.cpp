#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "codec/mlp/elements.hpp"
#include "codec/xml/required.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"
#include "location/angles.hpp"

namespace haligate::mlp {
namespace {

using xml::Element;

struct Coordinate {
    double degrees = 0;
    /// N, S, E, W or nothing.
    char hemisphere = 0;

    bool is_latitude() const { return hemisphere == 'N' || hemisphere == 'S'; }
    bool is_longitude() const { return hemisphere == 'E' || hemisphere == 'W'; }
};

/// "30 24 43.53N", "N51.514", "51.514N" or "-0.102".
Coordinate read_coordinate(std::string_view original) {
    const auto is_hemisphere = [](char c) { return c == 'N' || c == 'S' || c == 'E' || c == 'W'; };
    std::string text = to_upper(original);
    Coordinate coordinate;
    bool is_negative = text.starts_with('-');
    if (!text.empty() && (is_hemisphere(text.front()) || is_hemisphere(text.back()))) {
        const std::size_t place = is_hemisphere(text.front()) ? 0 : text.size() - 1;
        coordinate.hemisphere = std::exchange(text[place], ' ');
        is_negative = coordinate.hemisphere == 'S' || coordinate.hemisphere == 'W';
    }
    // A minus sign may repeat the hemisphere, but not contradict it.
    const std::vector<std::string_view> parts =
        split(std::string_view(text).substr(is_negative && text.starts_with('-') ? 1 : 0));
    bool is_valid = !parts.empty() && parts.size() <= 3;
    for (std::size_t i = 0; is_valid && i < parts.size(); ++i) {
        const double part = parse_number(parts[i]).value_or(-1);
        is_valid = !std::signbit(part) && (i == 0 || part <= 60);
        coordinate.degrees += part / std::pow(60, i);
    }
    if (!is_valid) {
        throw BadInput(quote(original) + " is not a coordinate");
    }
    coordinate.degrees *= is_negative ? -1 : 1;
    return coordinate;
}

LatLon read_coord(const Element& coord) {
    Coordinate x = read_coordinate(required(coord, "X").text);
    Coordinate y = read_coordinate(required(coord, "Y").text);
    // X is the latitude, but the letters are surer than the axes.
    if (x.is_longitude() && y.is_latitude()) {
        std::swap(x, y);
    }
    if (x.is_longitude() || y.is_latitude() || !is_on_earth({x.degrees, y.degrees})) {
        throw BadInput(fmt::format("X {} and Y {} are not a latitude and a longitude",
                                   quote(coord.child_text("X")), quote(coord.child_text("Y"))));
    }
    return {x.degrees, y.degrees};
}

std::vector<LatLon> read_coords(const Element& parent) {
    std::vector<LatLon> points;
    for (const Element* coord : parent.children_named("coord")) {
        points.push_back(read_coord(*coord));
    }
    return points;
}

double read_number(const Element& shape, std::string_view name) {
    const std::string& text = required(shape, name).text;
    const std::optional<double> number = parse_number(text);
    if (!number) {
        throw BadInput(fmt::format("{} {} is not a number", name, quote(text)));
    }
    return *number;
}

// ETSI TS 102 164 A.2 writes "00" for both default units.

double read_length(const Element& shape, std::string_view name) {
    const std::string unit = to_lower(shape.child_text("distanceUnit"));
    if (unit.empty() || unit == "00" || unit == "m" || unit.starts_with("met")) {
        return read_number(shape, name);
    }
    if (unit == "km" || unit.starts_with("kilomet")) {
        return read_number(shape, name) * 1000;
    }
    throw BadInput("distanceUnit " + quote(unit) + " is unknown");
}

double read_angle(const Element& shape, std::string_view name) {
    const std::string unit = to_lower(shape.child_text("angularUnit"));
    if (unit.empty() || unit == "00" || unit.starts_with("deg")) {
        return read_number(shape, name);
    }
    if (unit.starts_with("rad")) {
        return to_degrees(read_number(shape, name));
    }
    throw BadInput("angularUnit " + quote(unit) + " is unknown");
}

Shape read_any(const Element& shape, Losses& losses);

/// For the shapes that the model lacks: lines, and collections.
Shape read_parts(const Element& shape, Losses& losses) {
    if (shape.children.size() == 1 && shape.child("coord") == nullptr) {
        return read_any(shape.children.front(), losses);
    }
    std::vector<Circle> parts;
    parts.reserve(shape.children.size());
    for (const Element& child : shape.children) {
        parts.push_back(child.name == "coord" ? Circle{read_coord(child)}
                                              : enclosing_circle(read_any(child, losses)));
    }
    if (parts.empty()) {
        throw BadInput(shape.name + " is empty");
    }
    Circle whole;
    for (const Circle& part : parts) {
        whole.centre.lat += part.centre.lat / static_cast<double>(parts.size());
        whole.centre.lon += part.centre.lon / static_cast<double>(parts.size());
    }
    for (const Circle& part : parts) {
        whole.radius = std::max(whole.radius, distance(whole.centre, part.centre) + part.radius);
    }
    losses.changed(shape.name, "it became a circle that encloses it");
    return whole;
}

Shape read_polygon(const Element& shape, Losses& losses) {
    // Some servers send the outline as an inner ring, and no other.
    const Element* outer = shape.child("outerBoundaryIs");
    const bool has_outer = outer != nullptr && outer->find("coord") != nullptr;
    const Element* inner = shape.child("innerBoundaryIs");
    if (has_outer && inner != nullptr) {
        losses.dropped("innerBoundaryIs", "a polygon is held without holes");
    }
    return Polygon{read_coords(required(has_outer || inner == nullptr ? shape : *inner, "LinearRing"))};
}

Shape read_unchecked(const Element& shape, Losses& losses) {
    const std::string& name = shape.name;
    const auto centre = [&] { return read_coord(required(shape, "coord")); };
    const auto length = [&](std::string_view child) { return read_length(shape, child); };
    const auto angle = [&](std::string_view child) { return read_angle(shape, child); };
    // checked() makes do without these.
    const auto detail = [](const auto& read, std::string_view child) -> double {
        try {
            return read(child);
        } catch (const BadInput&) {
            return NAN;
        }
    };
    if (name == "Point") {
        return Point{centre()};
    }
    if (name == "CircularArea") {
        return Circle{centre(), length("radius")};
    }
    if (name == "EllipticalArea") {
        return Ellipse{centre(), length("semiMajor"), detail(length, "semiMinor"), detail(angle, "angle")};
    }
    if (name == "CircularArcArea" && shape.child_text("outRadius").empty()) {
        losses.cut(name, "it has no outRadius, so only its centre is known");
        return Point{centre()};
    }
    if (name == "CircularArcArea") {
        // Despite its name, stopAngle is the width of the opening.
        return ArcBand{centre(), detail(length, "inRadius"), length("outRadius"), detail(angle, "startAngle"),
                       detail(angle, "stopAngle")};
    }
    if (name == "Polygon" || name == "LinearRing") {
        return read_polygon(shape, losses);
    }
    if (const std::vector<LatLon> ends = read_coords(shape); name == "Box" && ends.size() == 2) {
        return Polygon{{ends[0], {ends[0].lat, ends[1].lon}, ends[1], {ends[1].lat, ends[0].lon}}};
    }
    if (name == "LineString" || name.starts_with("Multi")) {
        return read_parts(shape, losses);
    }
    throw BadInput(quote(name) + " is not a usable MLP shape");
}

Shape read_any(const Element& shape, Losses& losses) {
    const std::string_view crs = attribute_of(shape, "srsName").value_or("");
    if (!crs.empty() && !crs.ends_with("4326") && !crs.ends_with("4979")) {
        throw BadInput(quote(crs) + " is not WGS 84");
    }
    Losses faults;
    const std::optional<Geodetic> position = checked(Geodetic{read_unchecked(shape, losses)}, faults);
    if (!position) {
        throw BadInput(faults.all().front().reason);
    }
    for (const Loss& change : faults.all()) {
        losses.changed(change.item, change.reason);
    }
    return position->shape;
}

}  // namespace

std::optional<Geodetic> read_shape(const Element& shape, Losses& losses) {
    try {
        if (shape.children.empty()) {
            throw BadInput("shape is empty");
        }
        Geodetic position{read_any(shape.children.front(), losses)};
        const Element* z = shape.find("Z");
        if (const std::optional<double> height = z != nullptr ? parse_number(z->text) : std::nullopt) {
            position.altitude = Altitude{*height};
        }
        return position;
    } catch (const BadInput& error) {
        losses.dropped("position", error.what());
        return std::nullopt;
    }
}

}  // namespace haligate::mlp
