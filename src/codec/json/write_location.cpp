#include "haligate/codec/location_json.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::json {
namespace {

Value to_json(LatLon point) {
    return Object{{"lat", point.lat}, {"lon", point.lon}};
}

void set_if_present(Value& object, std::string_view key, std::optional<double> number) {
    if (number) {
        object.set(key, *number);
    }
}

void set_if_present(Value& object, std::string_view key, const std::string& text) {
    if (!text.empty()) {
        object.set(key, text);
    }
}

void add_shape(Value& out, const Point& /*point*/) {
    out.set("shape", "point");
}

void add_shape(Value& out, const Circle& circle) {
    out.set("shape", "circle").set("radius", circle.radius);
}

void add_shape(Value& out, const Ellipse& ellipse) {
    out.set("shape", "ellipse").set("semi_major", ellipse.semi_major).set("semi_minor", ellipse.semi_minor);
    out.set("orientation", ellipse.orientation);
}

void add_shape(Value& out, const ArcBand& arc) {
    out.set("shape", "arc_band").set("inner_radius", arc.inner_radius).set("outer_radius", arc.outer_radius);
    out.set("start_angle", arc.start_angle).set("opening_angle", arc.opening_angle);
}

void add_shape(Value& out, const Polygon& polygon) {
    Value points;
    for (const LatLon vertex : polygon.vertices) {
        points.push(to_json(vertex));
    }
    out.set("shape", "polygon").set("points", std::move(points));
}

Value to_json(const Geodetic& position) {
    Value out = to_json(centre_of(position.shape));
    std::visit([&](const auto& shape) { add_shape(out, shape); }, position.shape);
    if (position.altitude) {
        out.set("altitude", position.altitude->metres);
        set_if_present(out, "altitude_uncertainty", position.altitude->uncertainty);
    }
    set_if_present(out, "confidence", position.confidence);
    if (position.distribution != Distribution::unknown) {
        out.set("pdf", position.distribution == Distribution::normal ? "normal" : "rectangular");
    }
    return out;
}

Value to_json(const CivicAddress& address) {
    Value out;
    for (const auto& [field, value] : address.elements()) {
        out.set(name_of(field), field == CivicField::LMKP ? Value(address.all(field)) : Value(value));
    }
    return out;
}

Value to_json(const Sighting& sighting) {
    Value out;
    out.set(sighting.radio == Radio::wifi ? "mac" : "bt", format_mac(sighting.mac));
    set_if_present(out, "rssi", sighting.rssi);
    if (sighting.serving) {
        out.set("serving", true);
    }
    return out;
}

}  // namespace

Value to_json(const Location& location) {
    Value out = Object{};
    if (location.time) {
        out.set("time", format_time(*location.time));
    }
    if (!location.civic.empty()) {
        out.set("civic", to_json(location.civic));
    }
    set_if_present(out, "method", location.method);
    if (location.geodetic) {
        out.set("geodetic", to_json(*location.geodetic));
    }
    if (!location.sources.empty()) {
        out.set("sources", location.sources);
    }
    if (location.pressure) {
        out.set("pressure", location.pressure->pascals);
    }
    set_if_present(out, "speed", location.motion.speed);
    set_if_present(out, "heading", location.motion.heading);
    Value scan;
    for (const Sighting& sighting : location.scan.sightings) {
        scan.push(to_json(sighting));
    }
    if (!scan.is_null()) {
        out.set("scan", std::move(scan));
    }
    if (location.scan.ue_mac) {
        out.set("ue_mac", format_mac(*location.scan.ue_mac));
    }
    return out;
}

Value to_json(const Identities& identities) {
    Value out = Object{};
    set_if_present(out, "msisdn", identities.msisdn);
    set_if_present(out, "imsi", identities.imsi);
    set_if_present(out, "imei", identities.imei);
    set_if_present(out, "esrk", identities.esrk);
    set_if_present(out, "esrd", identities.esrd);
    set_if_present(out, "cell", identities.cell);
    set_if_present(out, "uri", identities.uri);
    return out;
}

}  // namespace haligate::json
