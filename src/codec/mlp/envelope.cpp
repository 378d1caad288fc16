#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "codec/mlp/elements.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::mlp {
namespace {

constexpr std::array<std::string_view, 6> version_names{"3.0.0", "3.1.0", "3.2.0", "3.3.0", "3.4.0", "3.5.0"};

constexpr auto slogans = std::to_array<std::pair<int, std::string_view>>({
    {0, "OK"},
    {1, "SYSTEM FAILURE"},
    {2, "UNSPECIFIED ERROR"},
    {3, "UNAUTHORIZED APPLICATION"},
    {4, "UNKNOWN SUBSCRIBER"},
    {5, "ABSENT SUBSCRIBER"},
    {6, "POSITION METHOD FAILURE"},
    {7, "TIMEOUT"},
    {101, "CONGESTION IN LOCATION SERVER"},
    {102, "CONGESTION IN MOBILE NETWORK"},
    {103, "UNSUPPORTED VERSION"},
    {104, "TOO MANY POSITION ITEMS"},
    {105, "FORMAT ERROR"},
    {106, "SYNTAX ERROR"},
    {107, "PROTOCOL ELEMENT NOT SUPPORTED"},
    {108, "SERVICE NOT SUPPORTED"},
    {109, "PROTOCOL ELEMENT ATTRIBUTE NOT SUPPORTED"},
    {110, "INVALID PROTOCOL ELEMENT VALUE"},
    {111, "INVALID PROTOCOL ELEMENT ATTRIBUTE VALUE"},
    {112, "PROTOCOL ELEMENT VALUE NOT SUPPORTED"},
    {113, "PROTOCOL ELEMENT ATTRIBUTE VALUE NOT SUPPORTED"},
    {201, "QOP NOT ATTAINABLE"},
    {202, "POSITIONING NOT ALLOWED"},
    {203, "CONGESTION IN MOBILE NETWORK"},
    {204, "DISALLOWED BY LOCAL REGULATIONS"},
    {207, "MISCONFIGURATION OF LOCATION SERVER"},
});

bool is_envelope(const xml::Element& root) {
    return root.name == "svc_init" || root.name == "svc_result";
}

/// From a name such as MLP_SVC_INIT_310.DTD or MLP_v3_4.dtd.
std::optional<Version> version_in_doctype(std::string_view bytes) {
    const std::string text = decode_text(bytes);
    const std::size_t start = std::min(text.find("<!DOCTYPE"), text.size());
    const std::string doctype = to_lower(text.substr(start, text.find_first_of("[>", start) - start));
    for (std::size_t minor = 0; minor < version_names.size(); ++minor) {
        if (doctype.find(fmt::format("_3{}0.dtd", minor)) != std::string::npos ||
            doctype.find(fmt::format("v3_{}", minor)) != std::string::npos) {
            return static_cast<Version>(minor);
        }
    }
    return std::nullopt;
}

constexpr auto ends_name = [](char c) {
    return c == '<' || c == '>' || c == '/' || c == ' ' || c == '\t' || c == '\r' || c == '\n';
};

std::string dtd_name(std::string_view root, Version version) {
    const int minor = static_cast<int>(version);
    return version >= Version::v3_4 ? fmt::format("MLP_v3_{}.dtd", minor)
                                    : fmt::format("MLP_{}_3{}0.DTD", to_upper(root), minor);
}

}  // namespace

std::string_view name_of(Version version) {
    return version_names.at(static_cast<std::size_t>(version));
}

std::optional<Version> version_named(std::string_view name) {
    const std::vector<std::string_view> parts = split(trim(name), ".");
    if (parts.size() < 2 || parts.size() > 3 || parts[0] != "3" || !std::ranges::all_of(parts, is_digits)) {
        return std::nullopt;
    }
    const auto minor = static_cast<std::size_t>(parse_integer(parts[1]).value_or(-1));
    return minor < version_names.size() ? std::optional(static_cast<Version>(minor)) : std::nullopt;
}

std::string_view slogan_of(Resid resid) {
    const auto* const found =
        std::ranges::find(slogans, static_cast<int>(resid), &std::pair<int, std::string_view>::first);
    return found == slogans.end() ? "" : found->second;
}

std::string Result::describe() const {
    return join(
        {join({std::to_string(static_cast<int>(resid)), std::string(slogan_of(resid))}, " "), add_info},
        ": ");
}

bool is_mlp(const xml::Element& root) {
    constexpr std::array services{"eme_lir", "eme_lia", "eme_lirep", "emerep",
                                  "slia",    "slirep",  "slrep",     "gem"};
    return is_envelope(root) || std::ranges::find(services, root.name) != services.end();
}

Envelope read_envelope(std::string_view bytes) {
    xml::Element root = xml::parse(bytes);
    Envelope envelope;
    if (const std::string_view ver = root.attribute("ver").value_or(""); ver.empty()) {
        envelope.version = version_in_doctype(bytes);
    } else if (envelope.version = version_named(ver); !envelope.version) {
        envelope.unknown_version = ver;
    }
    if (!is_envelope(root)) {
        envelope.service = std::move(root);
        return envelope;
    }
    const xml::Element* header = root.child("hdr");
    if (const xml::Element* client = header != nullptr ? header->child("client") : nullptr) {
        envelope.client = {std::string(client->child_text("id")), std::string(client->child_text("pwd"))};
    }
    // Vendors put elements of their own beside the service.
    auto service = std::ranges::find_if(root.children, is_mlp);
    if (service == root.children.end()) {
        service = std::ranges::find_if(root.children, [](const auto& child) { return child.name != "hdr"; });
    }
    if (service != root.children.end()) {
        envelope.service = std::move(*service);
    }
    return envelope;
}

std::string without_passwords(std::string_view bytes) {
    std::string text = decode_text(bytes);
    for (std::size_t tag = text.find('<'); tag != std::string::npos; tag = text.find('<', tag + 1)) {
        const std::string_view rest = std::string_view(text).substr(tag + 1);
        const std::string_view name(rest.begin(), std::ranges::find_if(rest, ends_name));
        const std::size_t end =
            name == "pwd" || name.ends_with(":pwd") ? text.find('>', tag) : std::string::npos;
        if (end != std::string::npos && text[end - 1] != '/') {
            text.erase(end + 1, text.find(fmt::format("</{}", name), end) - end - 1);
        }
    }
    return text;
}

std::string write_gem(const Result& result, Version version) {
    xml::Writer out = open_document("gem", version);
    write_result(out, result);
    return out.finish();
}

std::optional<std::string_view> attribute_of(const xml::Element& element, std::string_view name) {
    for (const xml::Attribute& attribute : element.attributes) {
        if (equals_ignoring_case(attribute.name, name)) {
            return trim(attribute.value);
        }
    }
    return std::nullopt;
}

std::optional<std::size_t> read_index(const xml::Element& element, std::string_view attribute,
                                      const std::vector<std::string>& names) {
    const std::optional<std::string_view> value = attribute_of(element, attribute);
    if (!value) {
        return std::nullopt;
    }
    const auto found = std::ranges::find(names, to_upper(*value));
    if (found == names.end()) {
        throw Result{Resid::invalid_attribute_value,
                     fmt::format("{} {} {} is not one of {}", element.name, attribute, quote(*value),
                                 join(names, ", "))};
    }
    return found - names.begin();
}

xml::Writer open_document(std::string_view root, Version version, std::string_view declarations) {
    xml::Writer out(fmt::format(R"({}<!DOCTYPE {} SYSTEM "{}"{}>)", xml::declaration, root,
                                dtd_name(root, version),
                                declarations.empty() ? "" : fmt::format(" [{}]", declarations)));
    open_versioned(out, root, version);
    return out;
}

xml::Writer& open_versioned(xml::Writer& out, std::string_view name, Version version) {
    // Version 3.1 renumbered only the elements that it changed.
    const bool kept_its_number = version == Version::v3_1 && !name.starts_with("svc_") && name != "eme_lir";
    return out.open(name).attribute("ver", name_of(kept_its_number ? Version::v3_0 : version));
}

void write_header(xml::Writer& out, const Credentials& client, Version version) {
    open_versioned(out, "hdr", version).open("client").leaf("id", client.id);
    write_optional(out, "pwd", client.password);
    out.close().close();
}

void write_result(xml::Writer& out, const Result& result) {
    out.open("result").attribute("resid", std::to_string(static_cast<int>(result.resid)));
    out.text(slogan_of(result.resid)).close();
    write_optional(out, "add_info", result.add_info);
}

void write_optional(xml::Writer& out, std::string_view name, std::string_view text) {
    if (!text.empty()) {
        out.leaf(name, text);
    }
}

}  // namespace haligate::mlp
