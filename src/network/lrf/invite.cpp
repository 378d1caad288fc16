#include "network/lrf/invite.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/pidf.hpp"
#include "haligate/location/geometry.hpp"
#include "net/endpoint.hpp"
#include "routing/psap.hpp"
#include "support/crypto.hpp"

namespace haligate::network {
namespace {

using net::sip::Message;
using net::sip::parameter;
using net::sip::Request;

constexpr std::size_t most_locations = 8;
constexpr std::size_t most_alternates = 4;

/// The values of all the headers of one name, split at each comma outside quotes and angle brackets.
std::vector<std::string_view> values_of(const Message& message, std::string_view name) {
    std::vector<std::string_view> values;
    for (const std::string_view header : message.headers_named(name)) {
        std::size_t start = 0;
        char closer = 0;
        for (std::size_t i = 0; i < header.size(); ++i) {
            const char c = header[i];
            if (closer != 0) {
                i += c == '\\' && closer == '"' ? 1 : 0;
                closer = c == closer ? '\0' : closer;
            } else if (c == '"' || c == '<') {
                closer = c == '<' ? '>' : c;
            } else if (c == ',') {
                values.push_back(trim(header.substr(start, i - start)));
                start = i + 1;
            }
        }
        values.push_back(trim(header.substr(start)));
    }
    return values;
}

std::string_view unbracketed(std::string_view value) {
    const std::size_t open = value.rfind('<');
    return open == std::string_view::npos ? net::sip::main_value(value)
                                          : trim(value.substr(open + 1, value.find('>', open) - open - 1));
}

/// Many callers share what stands in for a missing identity, and one must never join another's call.
Identities without_placeholders(Identities found) {
    const auto is_zeros = [](std::string_view digits) {
        return digits.find_first_not_of("+0") == std::string_view::npos;
    };
    if (const std::string number = national_number(found.msisdn);
        is_zeros(number.substr(number.starts_with("911") ? 3 : 0))) {
        found.msisdn.clear();
    }
    if (is_zeros(found.imei)) {
        found.imei.clear();
    }
    const std::string uri = to_lower(found.uri);
    for (const std::string_view word : {"anonymous", ":unavailable@", ":unknown@", ":restricted@"}) {
        if (uri.find(word) != std::string::npos) {
            found.uri.clear();
        }
    }
    return found;
}

void add_identity(std::string_view value, bool is_asserted, Identities& identities) {
    const Identities found = without_placeholders(identities_from_uri(value));
    // A phone with no number of its own is named by its IMSI in this domain (3GPP TS 23.003 clause 13.4B).
    const bool is_imsi = found.msisdn.size() >= 14 && is_digits(found.msisdn) &&
                         to_lower(value).find(".3gppnetwork.org") != std::string::npos;
    std::string& number = is_imsi ? identities.imsi : identities.msisdn;
    number = number.empty() ? found.msisdn : number;
    identities.imei = identities.imei.empty() ? found.imei : identities.imei;
    if (is_asserted && identities.uri.empty()) {
        identities.uri = found.uri;
    }
}

/// A header that the network wrote is trusted over the phone's own (RFC 7315 clause 4.4).
std::string read_cell(const Request& request) {
    std::string cell;
    for (const std::string_view name : {"P-Access-Network-Info", "Cellular-Network-Info"}) {
        for (const std::string_view value : values_of(request, name)) {
            const auto named = parameter(value, "utran-cell-id-3gpp");
            const std::string_view id = named.value_or(parameter(value, "cgi-3gpp").value_or(""));
            if (!id.empty() && (cell.empty() || parameter(value, "network-provided"))) {
                cell = to_upper(clean_text(id));
            }
        }
    }
    return cell;
}

Identities read_identities(const Request& request, const std::string& session, bool trusts_from,
                           Losses& losses) {
    Identities identities;
    for (const std::string_view value : values_of(request, "P-Asserted-Identity")) {
        add_identity(value, true, identities);
    }
    for (const std::string_view name : {"P-Preferred-Identity", "From"}) {
        if (const auto value = request.header(name); value && !identities.names_a_call()) {
            add_identity(unbracketed(*value), false, identities);
            if (!trusts_from && std::exchange(identities, {}).names_a_call()) {
                losses.dropped(std::string(name),
                               "no P-Asserted-Identity bears it out, and the client lacks trust_from");
            }
        }
    }
    if (const auto instance = parameter(request.header("Contact").value_or(""), "+sip.instance")) {
        // Its own parameters end it early, which leaves the opening quote.
        const std::string_view urn =
            instance->substr(std::min(instance->find_first_not_of("\"<"), instance->size()));
        const Identities phone =
            without_placeholders({.imei = parse_imei(urn.substr(0, urn.find('>'))).value_or("")});
        identities.imei = phone.imei.empty() ? identities.imei : phone.imei;
    }
    if (!identities.names_a_call()) {
        identities.uri = "urn:haligate:session:" + to_hex(sha256(session).substr(0, 16));
    }
    identities.cell = read_cell(request);
    return identities;
}

void add_leaves(const Message& message, int depth, std::vector<Message>& leaves, Losses& losses) {
    try {
        for (Message& part : message.parts()) {
            if (depth > 0 && part.media_type().starts_with("multipart/")) {
                add_leaves(part, depth - 1, leaves, losses);
            } else {
                leaves.push_back(std::move(part));
            }
        }
    } catch (const BadInput& error) {
        losses.dropped("body", error.what());
    }
}

/// A body part may be in base64, broken into lines (RFC 2045 clause 6.8).
std::string decoded_body(const Message& part) {
    if (!equals_ignoring_case(trim(part.header("Content-Transfer-Encoding").value_or("")), "base64")) {
        return part.body;
    }
    std::string digits = part.body;
    std::erase_if(digits, [](unsigned char c) { return c <= ' '; });
    return from_base64(digits);
}

void add_location(const Message& part, Invite& invite, Losses& losses) {
    try {
        Location location = pidf::read(xml::parse(decoded_body(part)), losses).location;
        if (location.geodetic && enclosing_circle(location.geodetic->shape).centre == LatLon{0, 0}) {
            losses.dropped("position", "0, 0 is what a phone with no fix sends");
            location.geodetic.reset();
        }
        if (!location.has_place()) {
            throw BadInput("it holds no usable address or position");
        }
        invite.locations.push_back(std::move(location));
    } catch (const BadInput& error) {
        losses.dropped("PIDF-LO", error.what());
    }
}

/// The parts that cid: URIs name. If they name none that is there, any PIDF-LO part will do.
void read_locations(const Request& request, Invite& invite, Losses& losses) {
    std::vector<Message> parts;
    if (!request.body.empty()) {
        add_leaves(request, 3, parts, losses);
    }
    std::vector<const Message*> chosen;
    for (const std::string_view value : values_of(request, "Geolocation")) {
        const std::string_view uri = unbracketed(value);
        if (!starts_ignoring_case(uri, "cid:")) {
            invite.references.emplace_back(uri);
            continue;
        }
        const auto part =
            std::ranges::find_if(parts, [id = net::percent_decode(uri.substr(4))](const Message& one) {
                return unbracketed(one.header("Content-ID").value_or("")) == id;
            });
        if (part == parts.end()) {
            losses.dropped(quote(uri), "no part of the body has this Content-ID");
        } else {
            chosen.push_back(&*part);
        }
    }
    const bool takes_any = chosen.empty();
    for (const Message& part : parts) {
        if (takes_any && part.media_type() == pidf::media_type) {
            chosen.push_back(&part);
        }
    }
    chosen.resize(std::min(chosen.size(), most_locations));
    for (const Message* part : chosen) {
        add_location(*part, invite, losses);
    }
}

/// The headers are for the onward request (RFC 3261 clause 19.1.1).
std::string contact(std::string uri, const Redirect& redirect, bool with_esrk, std::string_view weight) {
    if (uri.starts_with("tel:")) {
        uri = fmt::format("sip:{}@{};user=phone", uri.substr(4), redirect.tel_domain);
    }
    std::vector<std::string> headers;
    if (with_esrk && !redirect.esrk.empty()) {
        headers.push_back("P-Asserted-Identity=%3Ctel:+" + international_number(redirect.esrk, "1") + "%3E");
    }
    if (!redirect.location_uri.empty()) {
        headers.push_back("Geolocation=" + net::percent_encode('<' + redirect.location_uri + '>'));
        headers.emplace_back("Geolocation-Routing=yes");
    }
    const char* separator = uri.find('?') == std::string::npos ? "?" : "&";
    return fmt::format("<{}{}{}>;q={}", uri, headers.empty() ? "" : separator, join(headers, "&"), weight);
}

/// Empty if the request had none (RFC 7315 clause 4.6).
std::string charging_vector(const Request& request, const std::string& ioi) {
    std::vector<std::string> kept;
    for (const std::string_view piece : split(request.header("P-Charging-Vector").value_or(""), ";")) {
        if (starts_ignoring_case(trim(piece), "icid-value") ||
            starts_ignoring_case(trim(piece), "orig-ioi")) {
            kept.emplace_back(trim(piece));
        }
    }
    return kept.empty() ? "" : join(kept, ";") + ";term-ioi=" + ioi;
}

}  // namespace

Invite read_invite(const Request& request, bool trusts_from, Losses& losses) {
    Invite invite{.session = std::string(request.header("Call-ID").value_or("")),
                  .service = routing::service_of(net::sip::main_value(request.uri))};
    invite.identities = read_identities(request, invite.session, trusts_from, losses);
    invite.allows_routing =
        equals_ignoring_case(net::sip::main_value(request.header("Geolocation-Routing").value_or("")), "yes");
    read_locations(request, invite, losses);
    return invite;
}

net::sip::Response write_redirect(const Request& request, const calls::Route& route,
                                  const Redirect& redirect) {
    net::sip::Response response{.status = 300};
    response.headers.emplace_back("Contact", contact(route.uri, redirect, true, "1.0"));
    // An ESRK leads to the PSAP whose pool it is from, so no alternate may have it.
    for (std::size_t i = 0; i < std::min(route.alternates.size(), most_alternates); ++i) {
        response.headers.emplace_back(
            "Contact", contact(route.alternates[i], redirect, false, fmt::format("0.{}", 5 - i)));
    }
    if (std::string vector = charging_vector(request, redirect.ioi); !vector.empty()) {
        response.headers.emplace_back("P-Charging-Vector", std::move(vector));
    }
    return response;
}

}  // namespace haligate::network
