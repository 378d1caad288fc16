#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/location_json.hpp"

namespace haligate::json {
namespace {

void note_unknown_members(const Value& object, std::string_view where,
                          std::initializer_list<std::string_view> known, Losses& losses) {
    for (const auto& [name, value] : object.members()) {
        if (std::ranges::find(known, name) == known.end()) {
            losses.dropped(quote(name), fmt::format("{} has no such member", where));
        }
    }
}

double required_number(const Value& object, std::string_view key) {
    const auto number = object[key].number();
    if (!number) {
        throw BadInput(fmt::format("{} {}", key, object[key].is_null() ? "is missing" : "is not a number"));
    }
    return *number;
}

std::optional<double> optional_number(const Value& object, std::string_view key, Losses& losses) {
    const auto number = object[key].number();
    if (!number && !object[key].is_null()) {
        losses.dropped(std::string(key), quote(write(object[key])) + " is not a number");
    }
    return number;
}

/// An array's items, or a lone value as a list of one.
Array as_list(const Value& value) {
    return value.is_array() || value.is_null() ? value.items() : Array{value};
}

LatLon read_point(const Value& point) {
    if (point.items().size() >= 2 && point.items()[0].number() && point.items()[1].number()) {
        return {*point.items()[0].number(), *point.items()[1].number()};
    }
    return {required_number(point, "lat"), required_number(point, "lon")};
}

/// The members present tell the shape, so `shape` is only for people.
Shape read_shape(const Value& object) {
    const auto has = [&](std::string_view key) { return !object[key].is_null(); };
    const auto number = [&](std::string_view key) { return required_number(object, key); };
    // checked() makes do without these.
    const auto detail = [&](std::string_view key) { return object[key].number().value_or(NAN); };
    if (has("points")) {
        Polygon polygon;
        for (const Value& point : object["points"].items()) {
            polygon.vertices.push_back(read_point(point));
        }
        return polygon;
    }
    const LatLon centre = read_point(object);
    if (has("outer_radius") || has("inner_radius")) {
        return ArcBand{centre, detail("inner_radius"), number("outer_radius"), detail("start_angle"),
                       detail("opening_angle")};
    }
    if (has("semi_major") || has("semi_minor")) {
        return Ellipse{centre, number("semi_major"), detail("semi_minor"), detail("orientation")};
    }
    if (has("radius")) {
        return Circle{centre, number("radius")};
    }
    return Point{centre};
}

std::optional<Geodetic> read_geodetic(const Value& object, Losses& losses) {
    note_unknown_members(object, "geodetic",
                         {"shape", "lat", "lon", "radius", "semi_major", "semi_minor", "orientation",
                          "inner_radius", "outer_radius", "start_angle", "opening_angle", "points",
                          "altitude", "altitude_uncertainty", "confidence", "pdf"},
                         losses);
    Geodetic position;
    try {
        position.shape = read_shape(object);
    } catch (const BadInput& error) {
        losses.dropped("position", error.what());
        return std::nullopt;
    }
    if (const auto metres = optional_number(object, "altitude", losses)) {
        position.altitude = Altitude{*metres, optional_number(object, "altitude_uncertainty", losses)};
    }
    position.confidence = optional_number(object, "confidence", losses);
    const std::string pdf = to_lower(object["pdf"].text());
    if (pdf == "normal" || pdf == "rectangular") {
        position.distribution = pdf == "normal" ? Distribution::normal : Distribution::rectangular;
    } else if (!pdf.empty() && pdf != "unknown") {
        losses.dropped("pdf", quote(pdf) + " is not normal, rectangular or unknown");
    }
    return checked(std::move(position), losses);
}

CivicAddress read_civic(const Value& object, Losses& losses) {
    if (!object.is_object() && !object.is_null()) {
        losses.dropped("civic", "it is not an object of PIDF-LO element names");
    }
    CivicAddress address;
    for (const auto& [name, value] : object.members()) {
        const auto field = civic_field(name);
        const Array parts = as_list(value);
        const bool is_text =
            std::ranges::all_of(parts, [](const Value& v) { return v.is_text() || v.number(); });
        if (!field) {
            losses.dropped(quote(name), "no civic element has this name");
        } else if (!is_text || (parts.size() > 1 && *field != CivicField::LMKP)) {
            losses.dropped(name, "it is not one text");
        } else {
            for (const Value& part : parts) {
                address.add(*field, part.text());
            }
        }
    }
    return address;
}

Scan read_scan(const Value& location, Losses& losses) {
    Scan scan;
    for (const Value& entry : as_list(location["scan"])) {
        const bool is_bluetooth = entry["mac"].is_null();
        if (const auto mac = parse_mac(entry[is_bluetooth ? "bt" : "mac"].text())) {
            scan.sightings.push_back({*mac, is_bluetooth ? Radio::bluetooth : Radio::wifi,
                                      optional_number(entry, "rssi", losses),
                                      entry["serving"].flag().value_or(false)});
        } else {
            losses.dropped("scan entry", quote(write(entry)) + " has no 48-bit mac or bt");
        }
    }
    scan.ue_mac = parse_mac(location["ue_mac"].text());
    if (!scan.ue_mac && !location["ue_mac"].is_null()) {
        losses.dropped("ue_mac", "it is not a 48-bit address");
    }
    return scan;
}

}  // namespace

Location read_location(const Value& object, Losses& losses) {
    if (!object.is_object()) {
        throw BadInput("a location must be a JSON object");
    }
    note_unknown_members(
        object, "a location",
        {"time", "civic", "method", "geodetic", "sources", "pressure", "speed", "heading", "scan", "ue_mac"},
        losses);
    Location location;
    location.time = parse_time(object["time"].text());
    if (!location.time && !object["time"].is_null()) {
        losses.dropped("time", quote(object["time"].text()) + " is not a time such as 2026-01-15T10:20:30Z");
    }
    location.civic = read_civic(object["civic"], losses);
    location.method = clean_text(object["method"].text());
    if (!object["geodetic"].is_null()) {
        location.geodetic = read_geodetic(object["geodetic"], losses);
    }
    for (const Value& source : as_list(object["sources"])) {
        if (std::string name = clean_text(source.text()); !name.empty()) {
            location.sources.push_back(std::move(name));
        }
    }
    if (const auto pascals = optional_number(object, "pressure", losses)) {
        location.pressure = checked_pressure(*pascals, losses);
    }
    location.motion = checked(
        Motion{optional_number(object, "speed", losses), optional_number(object, "heading", losses)}, losses);
    location.scan = read_scan(object, losses);
    return location;
}

Identities read_identities(const Value& object, Losses& losses) {
    const auto read = [&](const char* key, auto parse, std::string_view kind) {
        const Value& value = object[key];
        std::optional<std::string> identity = parse(value.text());
        if (!identity && !value.is_null() && value != Value("")) {
            losses.dropped(key, fmt::format("{} is not {}", quote(value.text()), kind));
        }
        return std::move(identity).value_or("");
    };
    Identities identities = identities_from_uri(object["uri"].text());
    if (std::string msisdn = read("msisdn", parse_phone_number, "a telephone number"); !msisdn.empty()) {
        identities.msisdn = std::move(msisdn);
    }
    if (std::string imei = read("imei", parse_imei, "14 to 16 digits"); !imei.empty()) {
        identities.imei = std::move(imei);
    }
    identities.imsi = read("imsi", parse_imsi, "6 to 15 digits");
    identities.esrk = read("esrk", parse_phone_number, "a telephone number");
    identities.esrd = read("esrd", parse_phone_number, "a telephone number");
    identities.cell = clean_text(object["cell"].text());
    return identities;
}

}  // namespace haligate::json
