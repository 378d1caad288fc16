#include <algorithm>

#include "codec/lost/path.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/lost.hpp"

namespace haligate::lost {
namespace {

constexpr std::string_view no_cache = "NO-CACHE";
constexpr std::string_view no_expiration = "NO-EXPIRATION";

std::string attribute_of(const xml::Element& element, std::string_view name) {
    return clean_text(element.attribute(name).value_or(""));
}

void read_problems(const xml::Element& container, std::vector<Problem>& problems) {
    for (const xml::Element& child : container.children) {
        problems.push_back(
            {child.name, attribute_of(child, "message"), attribute_of(child, "unsupportedProfiles")});
    }
}

Mapping read_mapping(const xml::Element& element, Losses& losses) {
    Mapping mapping{.service = std::string(element.child_text("service")),
                    .display_name = clean_text(element.child_text("displayName")),
                    .service_number = std::string(element.child_text("serviceNumber")),
                    .last_updated = parse_time(attribute_of(element, "lastUpdated")).value_or(Time()),
                    .source = attribute_of(element, "source"),
                    .source_id = attribute_of(element, "sourceId")};
    for (const xml::Element* uri : element.children_named("uri")) {
        mapping.uris.push_back(uri->text);
    }
    const std::string expires = attribute_of(element, "expires");
    mapping.expires = expires == no_expiration ? Time::max() : parse_time(expires);
    if (!mapping.expires && expires != no_cache) {
        losses.dropped("expires", quote(expires) + " is not a time, so the mapping is not to be cached");
    }
    return mapping;
}

/// The names are QNames, with or without a prefix.
std::vector<CivicField> read_fields(std::string_view names, Losses& losses) {
    std::vector<CivicField> fields;
    for (const std::string_view name : split(names)) {
        if (const std::optional<CivicField> field = civic_field(name.substr(name.find(':') + 1))) {
            fields.push_back(*field);
        } else {
            losses.dropped("locationValidation", quote(name) + " is not a civic element");
        }
    }
    return fields;
}

void write_problems(xml::Writer& out, const std::vector<Problem>& problems, std::string_view source) {
    out.attribute("source", source);
    for (const Problem& problem : problems) {
        out.open(problem.code);
        if (!problem.unsupported_profiles.empty()) {
            out.attribute("unsupportedProfiles", problem.unsupported_profiles);
        }
        if (!problem.message.empty()) {
            out.attribute("message", problem.message).attribute("xml:lang", "en");
        }
        out.close();
    }
    out.close();
}

void write_mapping(xml::Writer& out, const Mapping& mapping) {
    out.open("mapping");
    if (mapping.expires && *mapping.expires != Time::max()) {
        out.attribute("expires", format_time(*mapping.expires));
    } else {
        out.attribute("expires", mapping.expires ? no_expiration : no_cache);
    }
    out.attribute("lastUpdated", format_time(mapping.last_updated));
    out.attribute("source", mapping.source).attribute("sourceId", mapping.source_id);
    if (!mapping.display_name.empty()) {
        out.open("displayName").attribute("xml:lang", "en").text(mapping.display_name).close();
    }
    out.leaf("service", mapping.service);
    for (const std::string& uri : mapping.uris) {
        out.leaf("uri", uri);
    }
    if (!mapping.service_number.empty()) {
        out.leaf("serviceNumber", mapping.service_number);
    }
    out.close();
}

/// With no prefix, as in the examples of RFC 5222 clause 8.4.2.
void write_fields(xml::Writer& out, std::string_view list, const std::vector<CivicField>& fields) {
    std::vector<std::string> names;
    std::ranges::transform(fields, std::back_inserter(names),
                           [](CivicField field) { return std::string(name_of(field)); });
    if (!names.empty()) {
        out.leaf(list, join(names, " "));
    }
}

}  // namespace

bool Response::has_error(std::string_view code) const {
    return std::ranges::count(errors, code, &Problem::code) > 0;
}

bool Response::has_warning(std::string_view code) const {
    return std::ranges::count(warnings, code, &Problem::code) > 0;
}

Response read_response(std::string_view bytes, Losses& losses) {
    const xml::Element root = xml::parse(bytes);
    Response response{.source = attribute_of(root, "source")};
    if (root.name == "errors") {
        read_problems(root, response.errors);
        if (response.errors.empty()) {
            response.errors.push_back({"internalError", "the server named no error"});
        }
        return response;
    }
    if (root.name == "redirect") {
        response.redirect = attribute_of(root, "target");
        if (response.redirect.empty()) {
            throw BadInput("the LoST redirect has no target");
        }
        return response;
    }
    if (root.name != "findServiceResponse") {
        throw BadInput("expected a LoST findServiceResponse, errors or redirect, not " + quote(root.name));
    }
    for (const xml::Element& child : root.children) {
        if (child.name == "mapping") {
            response.mappings.push_back(read_mapping(child, losses));
        } else if (child.name == "warnings") {
            read_problems(child, response.warnings);
        } else if (child.name == "locationUsed") {
            response.location_id = attribute_of(child, "id");
        } else if (child.name == "locationValidation") {
            response.validation = {read_fields(child.child_text("valid"), losses),
                                   read_fields(child.child_text("invalid"), losses),
                                   read_fields(child.child_text("unchecked"), losses)};
        }
    }
    response.path = read_path(root);
    response.source = response.path.empty() ? "" : response.path.back();
    return response;
}

std::string write_response(const Response& response) {
    xml::Writer out(xml::declaration);
    if (!response.errors.empty()) {
        write_problems(out.open("errors").attribute("xmlns", xml_namespace), response.errors,
                       response.source);
        return out.finish();
    }
    if (!response.redirect.empty()) {
        out.open("redirect").attribute("xmlns", xml_namespace);
        return out.attribute("target", response.redirect).attribute("source", response.source).finish();
    }
    out.open("findServiceResponse").attribute("xmlns", xml_namespace);
    for (const Mapping& mapping : response.mappings) {
        write_mapping(out, mapping);
    }
    if (response.validation) {
        out.open("locationValidation");
        write_fields(out, "valid", response.validation->valid);
        write_fields(out, "invalid", response.validation->invalid);
        write_fields(out, "unchecked", response.validation->unchecked);
        out.close();
    }
    if (!response.warnings.empty()) {
        write_problems(out.open("warnings"), response.warnings, response.source);
    }
    write_path(out, response.path.empty() ? std::vector{response.source} : response.path);
    if (!response.location_id.empty()) {
        out.open("locationUsed").attribute("id", response.location_id);
    }
    return out.finish();
}

}  // namespace haligate::lost
