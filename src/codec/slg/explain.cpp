#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "codec/lcs/fields.hpp"
#include "codec/slg/avps.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/octets.hpp"
#include "haligate/codec/slg.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::slg {
namespace {

namespace tag = diameter::tag;

enum class Type { octets, text, number, group, digits, shape, methods, event };

struct Known {
    diameter::Tag tag;
    std::string_view name;
    Type type;
};

constexpr std::array dictionary{
    Known{tag::user_name, "User-Name (IMSI)", Type::text},
    Known{tag::auth_application_id, "Auth-Application-Id", Type::number},
    Known{tag::vendor_specific_application_id, "Vendor-Specific-Application-Id", Type::group},
    Known{tag::session_id, "Session-Id", Type::text},
    Known{tag::origin_host, "Origin-Host", Type::text},
    Known{tag::origin_realm, "Origin-Realm", Type::text},
    Known{tag::destination_host, "Destination-Host", Type::text},
    Known{tag::destination_realm, "Destination-Realm", Type::text},
    Known{tag::vendor_id, "Vendor-Id", Type::number},
    Known{tag::result_code, "Result-Code", Type::number},
    Known{tag::auth_session_state, "Auth-Session-State", Type::number},
    Known{tag::failed_avp, "Failed-AVP", Type::group},
    Known{tag::error_message, "Error-Message", Type::text},
    Known{tag::experimental_result, "Experimental-Result", Type::group},
    Known{tag::experimental_result_code, "Experimental-Result-Code", Type::number},
    Known{avp::msisdn, "MSISDN", Type::digits},
    Known{avp::imei, "IMEI", Type::text},
    Known{avp::client_type, "LCS-Client-Type", Type::number},
    Known{avp::client_name, "LCS-EPS-Client-Name", Type::group},
    Known{avp::name_string, "LCS-Name-String", Type::text},
    Known{avp::location_type, "SLg-Location-Type", Type::number},
    Known{avp::priority, "LCS-Priority", Type::number},
    Known{avp::qos, "LCS-QoS", Type::group},
    Known{avp::horizontal_accuracy, "Horizontal-Accuracy", Type::number},
    Known{avp::vertical_accuracy, "Vertical-Accuracy", Type::number},
    Known{avp::location_event, "Location-Event", Type::event},
    Known{avp::location_estimate, "Location-Estimate", Type::shape},
    Known{avp::age, "Age-Of-Location-Estimate (minutes)", Type::number},
    Known{avp::velocity, "Velocity-Estimate", Type::octets},
    Known{avp::eutran_data, "EUTRAN-Positioning-Data", Type::methods},
    Known{avp::geran_info, "GERAN-Positioning-Info", Type::group},
    Known{avp::utran_info, "UTRAN-Positioning-Info", Type::group},
    Known{avp::ecgi, "ECGI", Type::octets},
    Known{avp::cell_global_identity, "Cell-Global-Identity", Type::octets},
    Known{avp::esmlc_cell_info, "ESMLC-Cell-Info", Type::group},
    Known{avp::serving_node, "Serving-Node", Type::group},
    Known{avp::mme_name, "MME-Name", Type::text},
    Known{avp::mme_realm, "MME-Realm", Type::text},
    Known{avp::sgsn_name, "SGSN-Name", Type::text},
    Known{avp::sgsn_realm, "SGSN-Realm", Type::text},
    Known{avp::civic_address, "Civic-Address", Type::text},
    Known{avp::barometric_pressure, "Barometric-Pressure (Pa)", Type::number}};

std::string describe_shape(std::string_view octets) {
    Losses losses;
    const std::optional<Geodetic> position = gad::read(octets, losses);
    if (!position) {
        return join(losses.describe(), "; ");
    }
    const Circle circle = enclosing_circle(position->shape);
    return fmt::format("{:.6f} {:.6f}, within {} m", circle.centre.lat, circle.centre.lon,
                       format_number_up(circle.radius, 1));
}

std::string meaning_of(Type type, std::string_view data) {
    // TS 29.172 clause 7.4.20.
    constexpr std::array<std::string_view, 4> event_names{
        "emergency call origination", "emergency call release", "MO-LR", "emergency call handover"};
    const std::uint32_t number = from_big_endian(data.substr(0, 4));
    Losses losses;
    switch (type) {
        case Type::text:
            return std::string(data);
        case Type::number:
            return std::to_string(number);
        case Type::event:
            return number < event_names.size() ? std::string(event_names.at(number)) : std::to_string(number);
        case Type::digits:
            return lcs::read_tbcd(data);
        case Type::shape:
            return describe_shape(data);
        case Type::methods:
            return join(lcs::sources_of(lcs::read_eutran_methods(data, losses)), ", ");
        default:
            return "";
    }
}

/// RFC 6733 clause 4.1. Unlike Avps::parse(), this keeps each octet where it was.
void explain_avps(std::string_view rest, int depth, Explanation& out) {
    constexpr int deepest = 8;
    while (!rest.empty()) {
        const bool has_vendor = rest.size() >= 12 && (static_cast<unsigned char>(rest[4]) & 0x80U) != 0;
        const std::size_t header = has_vendor ? 12 : 8;
        const std::size_t length = rest.size() >= header ? from_big_endian(rest.substr(5, 3)) : 0;
        if (length < header || length > rest.size()) {
            out.add(depth, rest, "unreadable");
            out.add_fault("an AVP has an impossible length");
            return;
        }
        const std::uint32_t code = from_big_endian(rest.substr(0, 4));
        const std::uint32_t vendor = has_vendor ? from_big_endian(rest.substr(8, 4)) : 0;
        const auto* known = std::ranges::find_if(
            dictionary, [&](const Known& one) { return one.tag.code == code && one.tag.vendor == vendor; });
        const std::string_view padded = rest.substr(0, (length + 3) / 4 * 4);
        if (known == dictionary.end()) {
            out.add(depth, padded, fmt::format("AVP {}", code),
                    has_vendor ? fmt::format("of vendor {}", vendor) : "");
        } else if (known->type == Type::group && depth < deepest) {
            out.add(depth, padded.substr(0, header), known->name);
            explain_avps(padded.substr(header), depth + 1, out);
        } else {
            out.add(depth, padded, known->name,
                    meaning_of(known->type, rest.substr(header, length - header)));
        }
        rest.remove_prefix(padded.size());
    }
}

}  // namespace

bool looks_like_diameter(std::string_view octets) {
    return octets.size() >= diameter::header_size && octets[0] == 1 &&
           from_big_endian(octets.substr(1, 3)) == octets.size();
}

Explanation explain(std::string_view octets) {
    Explanation out;
    if (!looks_like_diameter(octets)) {
        out.add_fault("it is not one whole Diameter message");
        return out;
    }
    const diameter::Message message = diameter::Message::parse(octets);
    std::string command = fmt::format("command {} ", message.command);
    if (message.command == location_report || message.command == provide_location) {
        command = message.command == location_report ? "Location-Report-" : "Provide-Location-";
    }
    out.add(0, octets.substr(0, 8), "Diameter", command + (message.is_request ? "Request" : "Answer"));
    out.add(0, octets.substr(8, 4), "Application",
            message.application == application ? "SLg" : std::to_string(message.application));
    out.add(0, octets.substr(12, 8), "Hop-by-hop and end-to-end identifiers");
    explain_avps(octets.substr(diameter::header_size), 0, out);
    return out;
}

}  // namespace haligate::slg
