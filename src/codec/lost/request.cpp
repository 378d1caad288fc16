#include "codec/lost/path.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/lost.hpp"
#include "haligate/codec/pidf.hpp"

namespace haligate::lost {
namespace {

constexpr std::string_view civic_profile = "civic";
constexpr std::string_view geodetic_profile = "geodetic-2d";

bool is_true(const xml::Element& element, std::string_view attribute) {
    const std::string_view value = element.attribute(attribute).value_or("");
    return value == "true" || value == "1";
}

std::variant<CivicAddress, Shape> read_location(const xml::Element& location, Losses& losses) {
    if (const xml::Element* civic = location.child("civicAddress")) {
        if (CivicAddress address = pidf::read_civic(*civic, losses); !address.empty()) {
            return address;
        }
    } else if (!location.children.empty()) {
        if (const std::optional<Geodetic> position = pidf::read_shape(location.children.front(), losses)) {
            return position->shape;
        }
    }
    throw Problem{"locationInvalid",
                  losses.empty() ? "the location is empty" : losses.all().back().describe()};
}

xml::Element parse_request(std::string_view bytes) {
    try {
        return xml::parse(bytes);
    } catch (const BadInput& error) {
        throw Problem{"badRequest", error.what()};
    }
}

}  // namespace

std::string write_request(const FindService& request, Losses& losses) {
    xml::Writer out(xml::declaration);
    out.open("findService").attribute("xmlns", xml_namespace);
    out.attribute("recursive", request.recursive ? "true" : "false");
    if (request.validate_location) {
        out.attribute("validateLocation", "true");
    }
    out.open("location").attribute("id", request.location_id);
    if (const auto* civic = std::get_if<CivicAddress>(&request.location)) {
        pidf::write_civic(out.attribute("profile", civic_profile), *civic, losses);
    } else {
        pidf::write_shape(out.attribute("profile", geodetic_profile), {std::get<Shape>(request.location)},
                          losses);
    }
    out.close().leaf("service", request.service);
    write_path(out, request.path);
    return out.finish();
}

FindService read_request(std::string_view bytes, Losses& losses) {
    const xml::Element root = parse_request(bytes);
    if (root.name != "findService") {
        throw Problem{"badRequest", "expected findService, not " + quote(root.name)};
    }
    std::vector<std::string> unknown_profiles;
    for (const xml::Element* location : root.children_named("location")) {
        const std::string_view profile = location->attribute("profile").value_or("");
        if (!profile.empty() && profile != civic_profile && profile != geodetic_profile) {
            unknown_profiles.emplace_back(profile);
            continue;
        }
        FindService request{.location = read_location(*location, losses),
                            .location_id = std::string(location->attribute("id").value_or("")),
                            .recursive = is_true(root, "recursive"),
                            .validate_location = is_true(root, "validateLocation"),
                            .path = read_path(root)};
        if (!root.child_text("service").empty()) {
            request.service = root.child_text("service");
        }
        return request;
    }
    if (unknown_profiles.empty()) {
        throw Problem{"badRequest", "the request has no location"};
    }
    throw Problem{"locationProfileUnrecognized", "the known profiles are civic and geodetic-2d",
                  join(unknown_profiles, " ")};
}

}  // namespace haligate::lost
