#include "network/intake/bodies.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/pidf.hpp"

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

calls::Report read_pidf_call(const net::HttpRequest& request, Losses& losses) {
    pidf::Document document = read_pidf(request.body, losses);
    json::Value named = json::Object{};
    for (const char* name : identity_names) {
        if (const auto value = net::find_parameter(request.query(), name)) {
            // An unescaped "+" in a query reads as a space.
            named.set(name, value->starts_with(' ') ? '+' + value->substr(1) : *value);
        }
    }
    Identities identities = json::read_identities(named, losses);
    if (!identities.names_a_call()) {
        const std::string_view entity = document.entity;
        identities.msisdn =
            parse_phone_number(entity.substr(entity.starts_with("pres:") ? 5 : 0)).value_or("");
    }
    return {std::move(identities), std::move(document.location)};
}

calls::Report read_json_call(std::string_view text, Losses& losses) {
    const json::Value body = json::parse(text);
    if (!body.is_object()) {
        throw BadInput("a call must be a JSON object");
    }
    calls::Report report{json::read_identities(body, losses)};
    for (const auto& [name, value] : body.members()) {
        if (name == "location" && !value.is_null()) {
            try {
                report.location = value.is_text() ? read_pidf(value.text(), losses).location
                                                  : json::read_location(value, losses);
            } catch (const BadInput& error) {
                losses.dropped("location", error.what());
            }
        } else if (name != "location" && std::ranges::find(identity_names, name) == identity_names.end()) {
            losses.dropped(quote(name), "a call has no such member");
        }
    }
    return report;
}

}  // namespace

calls::Report read_new_call(const net::HttpRequest& request, Losses& losses) {
    calls::Report report =
        is_xml(request.body) ? read_pidf_call(request, losses) : read_json_call(request.body, losses);
    if (!report.identities.names_a_call()) {
        refuse("a call needs one of msisdn, imsi, imei, esrk or uri", losses);
    }
    return report;
}

Location read_new_location(const net::HttpRequest& request, Losses& losses) {
    Location location = is_xml(request.body) ? read_pidf(request.body, losses).location
                                             : json::read_location(json::parse(request.body), losses);
    if (!location.has_place() && location.scan.sightings.empty() && !location.pressure &&
        location.motion == Motion{}) {
        refuse("the location holds no usable civic, geodetic, scan or pressure", losses);
    }
    return location;
}

}  // namespace haligate::network
