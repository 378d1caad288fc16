#include <algorithm>
#include <cmath>

#include "codec/namf/names.hpp"
#include "haligate/codec/namf.hpp"

namespace haligate::namf {
namespace {

using json::Object;
using json::Value;

/// TS 29.571 wants 15 digits of an IMEI, of which the last is sent as 0 if it is not known.
std::string pei_of(std::string imei) {
    imei.resize(std::max<std::size_t>(imei.size(), 15), '0');
    return (imei.size() == 16 ? "imeisv-" : "imei-") + imei;
}

void add_caller(Value& body, const Identities& caller) {
    if (!caller.imsi.empty()) {
        body.set("supi", "imsi-" + caller.imsi);
    }
    if (!caller.msisdn.empty()) {
        body.set("gpsi", "msisdn-" + caller.msisdn.substr(caller.msisdn.starts_with('+') ? 1 : 0));
    }
    if (!caller.imei.empty()) {
        body.set("pei", pei_of(caller.imei));
    }
}

Value write_point(LatLon point) {
    return Object{{"lon", point.lon}, {"lat", point.lat}};
}

struct AreaWriter {
    Value operator()(const Point& point) const {
        Value area = around(position.altitude ? "POINT_ALTITUDE" : "POINT", point.centre);
        return position.altitude ? area.set("altitude", position.altitude->metres) : area;
    }

    Value operator()(const Circle& circle) const {
        if (position.confidence || position.altitude) {
            return (*this)(Ellipse{circle.centre, circle.radius, circle.radius, 0});
        }
        return around("POINT_UNCERTAINTY_CIRCLE", circle.centre).set("uncertainty", circle.radius);
    }

    Value operator()(const Ellipse& ellipse) const {
        const bool is_solid = position.altitude && position.altitude->uncertainty;
        Value area =
            around(is_solid ? "POINT_ALTITUDE_UNCERTAINTY" : "POINT_UNCERTAINTY_ELLIPSE", ellipse.centre);
        area.set("uncertaintyEllipse", Object{{"semiMajor", ellipse.semi_major},
                                              {"semiMinor", ellipse.semi_minor},
                                              {"orientationMajor", std::round(ellipse.orientation)}});
        if (is_solid) {
            area.set("altitude", position.altitude->metres)
                .set("uncertaintyAltitude", *position.altitude->uncertainty);
        }
        return area.set("confidence", confidence());
    }

    Value operator()(const ArcBand& arc) const {
        const double inner = std::floor(arc.inner_radius);
        const double start = std::floor(arc.start_angle);
        Value area = around("ELLIPSOID_ARC", arc.centre);
        area.set("innerRadius", inner)
            .set("uncertaintyRadius", arc.outer_radius - inner)
            .set("offsetAngle", start);
        area.set("includedAngle", std::min(std::ceil(arc.start_angle + arc.opening_angle) - start, 360.0));
        return area.set("confidence", confidence());
    }

    Value operator()(const Polygon& polygon) const {
        json::Array points;
        std::ranges::transform(polygon.vertices, std::back_inserter(points), write_point);
        return Object{{"shape", "POLYGON"}, {"pointList", std::move(points)}};
    }

    static Value around(const char* shape, LatLon centre) {
        return Object{{"shape", shape}, {"point", write_point(centre)}};
    }
    double confidence() const { return std::floor(position.confidence.value_or(0)); }

    const Geodetic& position;
};

void add_sources(Value& body, const std::vector<std::string>& sources) {
    Value terrestrial;
    Value satellites;
    for (const std::string& name : sources) {
        const auto* const known = std::ranges::find(methods, name, &decltype(methods)::value_type::second);
        if (known != methods.end()) {
            terrestrial.push(
                Object{{"method", known->first}, {"mode", "UE_ASSISTED"}, {"usage", used_for_fix}});
        } else if (name.ends_with("GPS") || name.ends_with("GNSS")) {
            satellites.push(Object{{"mode", name.starts_with("A-") ? "UE_ASSISTED" : "CONVENTIONAL"},
                                   {"gnss", name.ends_with("GPS") ? "GPS" : "GALILEO"},
                                   {"usage", used_for_fix}});
        }
    }
    if (!terrestrial.is_null()) {
        body.set("positioningDataList", std::move(terrestrial));
    }
    if (!satellites.is_null()) {
        body.set("gnssPositioningDataList", std::move(satellites));
    }
}

Value write_estimate(const lcs::Estimate& estimate) {
    const Location& location = estimate.location;
    Value body = Object{};
    if (const auto& position = location.geodetic) {
        body.set("locationEstimate", std::visit(AreaWriter{*position}, position->shape));
        if (position->altitude && body["locationEstimate"]["altitude"].is_null()) {
            body.set("altitude", position->altitude->metres);
        }
    }
    if (location.has_place()) {
        body.set("ageOfLocationEstimate", estimate.age / std::chrono::minutes(1));
    }
    if (location.time) {
        body.set("timestampOfLocationEstimate", format_time(*location.time));
    }
    if (const auto& [speed, heading] = location.motion; speed && heading) {
        body.set("velocityEstimate",
                 Object{{"hSpeed", *speed * kmh_per_metre_a_second}, {"bearing", std::round(*heading)}});
    }
    add_sources(body, location.sources);
    if (const lcs::Cell& cell = estimate.cell; !cell.id.empty()) {
        const bool is_nr = cell.id.size() == 9;
        body.set(is_nr ? "ncgi" : "ecgi", Object{{"plmnId", Object{{"mcc", cell.mcc}, {"mnc", cell.mnc}}},
                                                 {is_nr ? "nrCellId" : "eutraCellId", cell.id}});
    }
    if (!location.civic.empty()) {
        Value address;
        for (const auto& [field, value] : location.civic.elements()) {
            address.set(name_of(field), value);
        }
        body.set("civicAddress", location.method.empty() ? address : address.set("method", location.method));
    }
    if (location.pressure) {
        body.set("barometricPressure", location.pressure->pascals);
    }
    return body;
}

}  // namespace

Value write_notification(const lcs::Report& report) {
    const auto* const known = std::ranges::find(events, report.event, &decltype(events)::value_type::second);
    Value body = write_estimate(report.estimate);
    body.set("locationEvent", known == events.end() ? "ACTIVATION_OF_DEFERRED_LOCATION" : known->first);
    add_caller(body, report.caller);
    if (const lcs::Node& target = report.target; target.kind == lcs::Node::Kind::amf) {
        body.set("servingNode", target.name);
    } else if (target.kind == lcs::Node::Kind::diameter) {
        body.set("targetMmeName", target.name).set("targetMmeRealm", target.realm);
    } else if (target.kind == lcs::Node::Kind::other) {
        body.set("utranSrvccInd", true);
    }
    return body;
}

std::string request_path(const Identities& caller) {
    if (caller.imsi.empty() && caller.imei.empty()) {
        return {};
    }
    return "/namf-loc/v1/" + (caller.imsi.empty() ? pei_of(caller.imei) : "imsi-" + caller.imsi) +
           "/provide-pos-info";
}

Value write_request(const Identities& caller, const lcs::Quality& quality) {
    Value body = Object{{"lcsClientType", "EMERGENCY_SERVICES"},
                        {"lcsLocation", "CURRENT_LOCATION"},
                        {"priority", "HIGHEST_PRIORITY"},
                        {"lcsQoS", Object{{"hAccuracy", quality.horizontal},
                                          {"vAccuracy", quality.vertical},
                                          {"verticalRequested", true},
                                          {"responseTime", "DELAY_TOLERANT"}}},
                        {"velocityRequested", "VELOCITY_IS_REQUESTED"},
                        {"lcsSupportedGADShapes", "POINT_ALTITUDE_UNCERTAINTY"},
                        {"additionalLcsSuppGADShapes",
                         json::Array{"POINT", "POINT_UNCERTAINTY_CIRCLE", "POINT_UNCERTAINTY_ELLIPSE",
                                     "POLYGON", "POINT_ALTITUDE", "ELLIPSOID_ARC"}}};
    add_caller(body, caller);
    return body;
}

Response write_answer(const lcs::Answer& answer) {
    if (answer.failure == lcs::Failure::none) {
        return {200, json::write(write_estimate(answer.estimate))};
    }
    const Problem& problem = *std::ranges::find(problems, answer.failure, &Problem::failure);
    return write_problem(problem.status, problem.cause, "The caller was not located.");
}

Response write_problem(int status, std::string_view cause, std::string_view detail) {
    return {status, json::write(Object{{"status", status}, {"cause", cause}, {"detail", detail}})};
}

}  // namespace haligate::namf
