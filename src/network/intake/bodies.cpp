#include "network/intake/bodies.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/pidf.hpp"
#include "location/placeholder.hpp"

namespace haligate::network {
namespace {

constexpr std::array identity_names{"msisdn", "imsi", "imei", "esrk", "esrd", "cell", "uri"};

/// By the body itself, because curl and its like send a Content-Type that nobody chose.
bool is_xml(std::string_view body) {
    return trim(decode_text(body)).starts_with('<');
}

pidf::Document read_pidf(std::string_view body, Losses& losses) {
    pidf::Document document = pidf::read(xml::parse(body), losses);
    if (document.geocode) {
        losses.dropped("position", "it is a NEAD geocode, not a measurement");
    }
    return document;
}

[[noreturn]] void refuse(std::string cause, const Losses& losses) {
    throw BadInput(join({std::move(cause), join(losses.describe(), "; ")}, ": "));
}

void read_pidf_call(const net::HttpRequest& request, calls::Report& report) {
    pidf::Document document = read_pidf(request.body, report.losses);
    report.location = std::move(document.location);
    json::Value named = json::Object{};
    for (const char* name : identity_names) {
        if (const auto value = net::find_parameter(request.query(), name)) {
            // An unescaped "+" in a query reads as a space.
            named.set(name, value->starts_with(' ') ? '+' + value->substr(1) : *value);
        }
    }
    report.identities = json::read_identities(named, report.losses);
    if (!report.identities.names_a_call()) {
        report.identities.msisdn = parse_phone_number(document.entity).value_or("");
    }
}

std::optional<Morphology> read_json_call(std::string_view text, calls::Report& report) {
    const json::Value body = json::parse(text);
    if (!body.is_object()) {
        throw BadInput("a call must be a JSON object");
    }
    Losses& losses = report.losses;
    report.identities = json::read_identities(body, losses);
    std::optional<Morphology> morphology;
    for (const auto& [name, value] : body.members()) {
        if (name == "location" && !value.is_null()) {
            try {
                report.location = value.is_text() ? read_pidf(value.text(), losses).location
                                                  : json::read_location(value, losses);
            } catch (const BadInput& error) {
                losses.dropped("location", error.what());
            }
        } else if (name == "morphology") {
            morphology = parse_morphology(value.text());
            if (!morphology && !value.is_null()) {
                losses.dropped("morphology", quote(value.text()).append(not_a_morphology));
            }
        } else if (name != "location" && std::ranges::find(identity_names, name) == identity_names.end()) {
            losses.dropped(quote(name), "a call has no such member");
        }
    }
    return morphology;
}

}  // namespace

std::optional<Morphology> read_new_call(const net::HttpRequest& request, calls::Report& report) {
    std::optional<Morphology> morphology;
    if (is_xml(request.body)) {
        read_pidf_call(request, report);
    } else {
        morphology = read_json_call(request.body, report);
    }
    drop_placeholder(report.location, report.losses);
    if (!report.identities.names_a_call()) {
        refuse("a call needs one of msisdn, imsi, imei, esrk or uri", report.losses);
    }
    return morphology;
}

void read_new_location(const net::HttpRequest& request, calls::Report& report) {
    Location& location = report.location;
    location = is_xml(request.body) ? read_pidf(request.body, report.losses).location
                                    : json::read_location(json::parse(request.body), report.losses);
    drop_placeholder(location, report.losses);
    if (!location.has_place() && location.scan.sightings.empty() && !location.pressure &&
        location.motion == Motion{}) {
        refuse("the location holds no usable civic, geodetic, scan or pressure", report.losses);
    }
}

}  // namespace haligate::network
