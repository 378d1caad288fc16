#include <algorithm>
#include <array>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/held.hpp"

namespace haligate::held {
namespace {

constexpr std::array<std::string_view, 3> type_names{"geodetic", "civic", "locationURI"};

Identities read_device(const xml::Element& device) {
    Identities identities;
    const auto fill = [](std::string& slot, std::optional<std::string> value) {
        if (slot.empty() && value) {
            slot = std::move(*value);
        }
    };
    for (const xml::Element& child : device.children) {
        if (child.name == "msisdn" || child.name == "mdn" || child.name == "min") {
            fill(identities.msisdn, parse_phone_number(child.text));
        } else if (child.name == "imsi") {
            fill(identities.imsi, parse_imsi(child.text));
        } else if (child.name == "imei") {
            fill(identities.imei, parse_imei(child.text));
        } else if (child.name == "uri") {
            const Identities named = identities_from_uri(child.text);
            fill(identities.msisdn, named.msisdn);
            fill(identities.imei, named.imei);
            fill(identities.uri, named.uri);
        }
    }
    return identities;
}

void read_types(const xml::Element& location_type, Request& request) {
    const std::string exact = to_lower(location_type.attribute("exact").value_or("false"));
    if (exact != "true" && exact != "1" && exact != "false" && exact != "0") {
        throw Error{"xmlError", "exact must be true or false, not " + quote(exact)};
    }
    for (const std::string_view name : split(location_type.text)) {
        const auto type = type_named(name);
        if (equals_ignoring_case(name, "any")) {
            request.types.clear();
            break;
        }
        if (!type) {
            throw Error{"xmlError", quote(name) + " is not any, geodetic, civic or locationURI"};
        }
        if (std::ranges::find(request.types, *type) == request.types.end()) {
            request.types.push_back(*type);
        }
    }
    // RFC 5985 clause 6.2.1: exact means nothing beside "any".
    request.exact = (exact == "true" || exact == "1") && !request.types.empty();
}

void write_device(xml::Writer& out, const Identities& device) {
    out.open("device").attribute("xmlns", "urn:ietf:params:xml:ns:geopriv:held:id");
    if (!device.uri.empty()) {
        out.leaf("uri", device.uri);
    }
    // RFC 6155 has no element for an ESRK, which a legacy gateway holds as a telephone number.
    for (const std::string& number : {device.msisdn, device.esrk}) {
        if (!number.empty()) {
            out.leaf("uri", "tel:" + number);
        }
    }
    if (!device.imsi.empty()) {
        out.leaf("imsi", device.imsi);
    }
    if (!device.imei.empty()) {
        out.leaf("imei", device.imei.substr(0, device.imei.size() > 15 ? 14 : 15));
    }
    out.close();
}

}  // namespace

std::string_view name_of(Type type) {
    return type_names.at(static_cast<std::size_t>(type));
}

std::optional<Type> type_named(std::string_view name) {
    for (const Type type : {Type::geodetic, Type::civic, Type::uri}) {
        if (equals_ignoring_case(name, name_of(type))) {
            return type;
        }
    }
    return std::nullopt;
}

bool read_response_time(std::string_view text, Request& request) {
    if (equals_ignoring_case(text, "emergencyRouting")) {
        request.purpose = Purpose::routing;
    } else if (equals_ignoring_case(text, "emergencyDispatch")) {
        request.purpose = Purpose::dispatch;
    } else if (is_digits(text)) {
        request.response_time = Duration(parse_integer(text).value_or(Duration::max().count()));
    } else {
        return false;
    }
    return true;
}

Request read_request(std::string_view bytes) {
    xml::Element root;
    try {
        root = xml::parse(bytes);
    } catch (const BadInput& error) {
        throw Error{"xmlError", error.what()};
    }
    if (root.name != "locationRequest") {
        throw Error{"unsupportedMessage", "expected a locationRequest, not " + quote(root.name)};
    }
    Request request;
    if (const auto time = root.attribute("responseTime"); time && !read_response_time(*time, request)) {
        throw Error{"xmlError", "responseTime " + quote(*time) +
                                    " is not emergencyRouting, emergencyDispatch or milliseconds"};
    }
    if (const xml::Element* location_type = root.child("locationType")) {
        read_types(*location_type, request);
    }
    if (const xml::Element* device = root.child("device")) {
        request.device = read_device(*device);
    }
    return request;
}

std::string write_request(const Request& request) {
    xml::Writer out(xml::declaration);
    out.open("locationRequest").attribute("xmlns", xml_namespace);
    if (request.purpose != Purpose::unstated) {
        out.attribute("responseTime",
                      request.purpose == Purpose::routing ? "emergencyRouting" : "emergencyDispatch");
    } else if (request.response_time) {
        out.attribute("responseTime", std::to_string(request.response_time->count()));
    }
    if (!request.types.empty()) {
        std::vector<std::string> names;
        names.reserve(request.types.size());
        for (const Type type : request.types) {
            names.emplace_back(name_of(type));
        }
        out.open("locationType").attribute("exact", request.exact ? "true" : "false");
        out.text(join(names, " ")).close();
    }
    if (request.device) {
        write_device(out, *request.device);
    }
    return out.finish();
}

}  // namespace haligate::held
