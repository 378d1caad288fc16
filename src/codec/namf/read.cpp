#include <algorithm>
#include <cmath>

#include "codec/namf/names.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/namf.hpp"
#include "location/placeholder.hpp"

namespace haligate::namf {
namespace {

using json::Value;

/// Throws BadInput.
double required(const Value& object, const char* name) {
    if (const auto number = object[name].number()) {
        return *number;
    }
    throw BadInput(std::string(name) + " is missing or is no number");
}

std::optional<double> read_number(const Value& object, const char* name, Losses& losses) {
    if (!object[name].is_null() && !object[name].number()) {
        losses.dropped(name, "it is no number");
    }
    return object[name].number();
}

LatLon read_point(const Value& point) {
    return {required(point, "lat"), required(point, "lon")};
}

/// By its members rather than by `shape`, so that a later release's shape gives at least its point.
Shape read_shape(const Value& area, Losses& losses) {
    if (area["pointList"].is_array()) {
        Polygon polygon;
        std::ranges::transform(area["pointList"].items(), std::back_inserter(polygon.vertices), read_point);
        return polygon;
    }
    const LatLon centre = read_point(area["point"]);
    if (!area["innerRadius"].is_null()) {
        // An arc's point is the antenna's, which says nothing without the rest.
        const double inner = required(area, "innerRadius");
        return ArcBand{centre, inner, inner + required(area, "uncertaintyRadius"),
                       required(area, "offsetAngle"), required(area, "includedAngle")};
    }
    try {
        if (const Value& axes = area["uncertaintyEllipse"]; !axes.is_null()) {
            const double major = required(axes, "semiMajor");
            const auto minor = read_number(axes, "semiMinor", losses);
            const auto orientation = read_number(axes, "orientationMajor", losses);
            return minor && orientation ? Shape(Ellipse{centre, major, *minor, *orientation})
                                        : Circle{centre, major};
        }
        if (area["shape"].text().find("UNCERTAINTY") != std::string::npos || !area["uncertainty"].is_null()) {
            return Circle{centre, required(area, "uncertainty")};
        }
    } catch (const BadInput& error) {
        losses.dropped("uncertainty", error.what());
    }
    return Point{centre};
}

std::optional<Geodetic> read_position(const Value& body, Losses& losses) {
    const Value& area = body["locationEstimate"];
    if (area.is_null()) {
        return std::nullopt;
    }
    try {
        Geodetic position{.shape = read_shape(area, losses),
                          .confidence = read_number(area, "confidence", losses)};
        if (const auto metres = read_number(area["altitude"].is_null() ? body : area, "altitude", losses)) {
            position.altitude = Altitude{*metres, read_number(area, "uncertaintyAltitude", losses)};
        }
        return checked(std::move(position), losses);
    } catch (const BadInput& error) {
        losses.dropped("position", error.what());
        return std::nullopt;
    }
}

std::vector<std::string> read_sources(const Value& body) {
    const auto usage_of = [](const Value& entry) {
        const std::string usage = entry["usage"].text();
        if (usage == "SUCCESS_METHOD_NOT_DETERMINED") {
            return lcs::Usage::perhaps_used;
        }
        return usage == used_for_fix ? lcs::Usage::used : lcs::Usage::unused;
    };
    std::vector<lcs::MethodUse> uses;
    for (const Value& entry : body["positioningDataList"].items()) {
        for (const auto& [wire, name] : methods) {
            if (entry["method"].text() == wire) {
                uses.push_back({std::string(name), usage_of(entry)});
            }
        }
    }
    for (const Value& entry : body["gnssPositioningDataList"].items()) {
        uses.push_back({lcs::satellite_method(entry["gnss"].text().ends_with("GPS"),
                                              entry["mode"].text() != "CONVENTIONAL"),
                        usage_of(entry)});
    }
    return lcs::sources_of(uses);
}

void read_address(const Value& address, Location& location, Losses& losses) {
    if (!address.is_null() && !address.is_object()) {
        losses.dropped("civicAddress", "it is no object");
    }
    for (const auto& [name, value] : address.members()) {
        if (const auto field = civic_field(name)) {
            location.civic.set(*field, value.text());
        } else if (name != "method" && name != "usageRules" && name != "providedBy") {
            losses.dropped("civic element " + quote(name), "it is unknown");
        }
    }
    if (!location.civic.empty()) {
        location.method = clean_text(address["method"].text());
    }
}

lcs::Cell read_cell(const Value& body, Losses& losses) {
    const bool is_nr = !body["ncgi"].is_null();
    const Value& identity = body[is_nr ? "ncgi" : "ecgi"];
    lcs::Cell cell{.mcc = identity["plmnId"]["mcc"].text(),
                   .mnc = identity["plmnId"]["mnc"].text(),
                   .id = to_lower(identity[is_nr ? "nrCellId" : "eutraCellId"].text())};
    if (is_digits(cell.mcc + cell.mnc) && cell.mcc.size() == 3 &&
        (cell.mnc.size() == 2 || cell.mnc.size() == 3) && cell.id.size() == (is_nr ? 9 : 7) &&
        cell.id.find_first_not_of("0123456789abcdef") == std::string::npos) {
        return cell;
    }
    if (!identity.is_null()) {
        losses.dropped("cell", "it is not an MCC, an MNC and a cell id");
    }
    return {};
}

lcs::Estimate read_estimate(const Value& body, Losses& losses) {
    lcs::Estimate estimate{.location = {.geodetic = read_position(body, losses)},
                           .cell = read_cell(body, losses)};
    Location& location = estimate.location;
    drop_placeholder(location, losses);
    if (location.geodetic) {
        location.sources = read_sources(body);
    }
    read_address(body["civicAddress"], location, losses);
    if (const auto pascals = read_number(body, "barometricPressure", losses)) {
        location.pressure = checked_pressure(*pascals, losses);
    }
    if (const auto kmh = read_number(body["velocityEstimate"], "hSpeed", losses)) {
        location.motion = checked(
            Motion{*kmh / kmh_per_metre_a_second, body["velocityEstimate"]["bearing"].number()}, losses);
    }
    if (const Value& stamp = body["timestampOfLocationEstimate"]; !stamp.is_null()) {
        location.time = parse_time(stamp.text());
        if (!location.time) {
            losses.dropped("timestampOfLocationEstimate", "it is not a time");
        }
    }
    const double minutes = read_number(body, "ageOfLocationEstimate", losses).value_or(0);
    estimate.age = std::chrono::minutes(std::lround(std::clamp(minutes, 0.0, 32767.0)));
    return estimate;
}

lcs::Node read_target(const Value& body) {
    using Kind = lcs::Node::Kind;
    if (std::string mme = clean_text(body["targetMmeName"].text()); !mme.empty()) {
        return {Kind::diameter, std::move(mme), clean_text(body["targetMmeRealm"].text())};
    }
    if (body["utranSrvccInd"].flag() == true || !body["mscServerId"].is_null()) {
        return {Kind::other};
    }
    const std::string amf = clean_text(body["servingNode"].text());
    return {amf.empty() ? Kind::unstated : Kind::amf, amf};
}

lcs::Failure read_problem(const Response& response) {
    std::string cause;
    try {
        cause = json::parse(response.body)["cause"].text();
    } catch (const BadInput&) {
        cause.clear();  // a proxy's error page: the status is all there is
    }
    const auto* known = cause.empty() ? problems.end() : std::ranges::find(problems, cause, &Problem::cause);
    if (known == problems.end()) {
        known = std::ranges::find(problems, response.status, &Problem::status);
    }
    return known == problems.end() ? lcs::Failure::system : known->failure;
}

}  // namespace

Identities read_caller(const Value& body, Losses& losses) {
    // Each is a prefix that names its kind, a hyphen and digits.
    const auto read = [&](const char* member, std::string_view kind, const auto& parse) {
        const std::string text = body[member].text();
        const std::size_t hyphen = text.find('-');
        std::optional<std::string> digits;
        if (text.starts_with(kind) && hyphen != std::string::npos) {
            digits = parse(std::string_view(text).substr(hyphen + 1));
        }
        if (!digits && !body[member].is_null()) {
            losses.dropped(member, "it is no " + to_upper(kind));
        }
        return digits.value_or("");
    };
    return {read("gpsi", "msisdn", [&](std::string_view digits) { return lcs::read_msisdn(digits, losses); }),
            read("supi", "imsi", parse_imsi), read("pei", "imei", parse_imei)};
}

lcs::Report read_notification(const Value& body, Losses& losses) {
    const std::string event = body["locationEvent"].text();
    if (event.empty()) {
        throw BadInput("locationEvent is missing");
    }
    const auto* const known = std::ranges::find(events, event, &decltype(events)::value_type::first);
    lcs::Report report{known == events.end() ? lcs::Event::other : known->second, read_caller(body, losses),
                       read_estimate(body, losses), read_target(body)};
    if (!report.caller.names_a_call()) {
        throw BadInput("one of supi (imsi-...), gpsi (msisdn-...) and pei (imei-...) is needed");
    }
    return report;
}

lcs::Answer read_answer(const Response& response, Losses& losses) {
    if (response.status / 100 != 2) {
        return {.failure = read_problem(response)};
    }
    try {
        lcs::Answer answer{response.status == 204 ? lcs::Estimate()
                                                  : read_estimate(json::parse(response.body), losses)};
        if (!answer.estimate.location.has_place()) {
            answer.failure = lcs::Failure::positioning_failed;
        }
        return answer;
    } catch (const BadInput& error) {
        losses.dropped("answer", error.what());
        return {.failure = lcs::Failure::system};
    }
}

}  // namespace haligate::namf
