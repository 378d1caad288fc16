#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/np.hpp"
#include "haligate/codec/xml.hpp"

namespace haligate::np {
namespace {

using xml::Element;

bool is(const Element& element, std::string_view name) {
    return equals_ignoring_case(element.name, name);
}

[[noreturn]] void refuse_child(const Element& parent, const Element& child) {
    throw BadInput(fmt::format("{} has no place in {}", quote(child.name), to_upper(parent.name)));
}

void refuse_text(const Element& element) {
    if (!element.text.empty()) {
        throw BadInput(
            fmt::format("the text {} has no place in {}", quote(element.text), to_upper(element.name)));
    }
}

std::string text_of(const Element& leaf) {
    if (!leaf.children.empty()) {
        refuse_child(leaf, leaf.children.front());
    }
    return clean_text(leaf.text);
}

/// The standard's examples put a space before an element's name, which XML forbids.
Element parse_as_printed(std::string_view bytes) {
    const xml::Limits limits{.elements = 25 * most_records};
    try {
        return xml::parse(bytes, limits);
    } catch (const BadInput&) {
        std::string closed_up;
        for (const char c : bytes) {
            if (c != ' ' || !(closed_up.ends_with('<') || closed_up.ends_with("</"))) {
                closed_up += c;
            }
        }
        if (closed_up.size() == bytes.size()) {
            throw;
        }
        return xml::parse(closed_up, limits);
    }
}

std::optional<Identity> identity_of(const Element& element) {
    if (!is(element, "MAC") && !is(element, "BT-PDA")) {
        return std::nullopt;
    }
    return Identity{is(element, "MAC") ? Radio::wifi : Radio::bluetooth, text_of(element)};
}

void add_values(const Element& parent, Address& address) {
    for (const Element& child : parent.children) {
        if (!child.children.empty()) {
            add_values(child, address);
        } else if (!child.text.empty()) {
            address.values.emplace_back(child.name, clean_text(child.text));
        }
    }
}

Address read_address(const Element& holder) {
    Address address{.line = clean_text(holder.text)};
    add_values(holder, address);
    // Table 7.10 writes a filter as "State=CA, City=San Diego".
    const std::vector<std::string_view> parts = split(address.line, ",;");
    if (std::ranges::all_of(parts,
                            [](std::string_view part) { return part.find('=') != std::string_view::npos; })) {
        for (const std::string_view part : parts) {
            const std::size_t equals = part.find('=');
            if (const std::string_view value = trim(part.substr(equals + 1)); !value.empty()) {
                address.values.emplace_back(trim(part.substr(0, equals)), value);
            }
        }
        address.line.clear();
    }
    return address;
}

void read_entry_part(const Element& info, const Element& child, Entry& entry) {
    if (is(child, "IDENTITY")) {
        const auto identity = child.children.size() == 1 ? identity_of(child.children.front()) : std::nullopt;
        if (!identity) {
            throw BadInput("IDENTITY holds one MAC or one BT-PDA");
        }
        entry.identity = *identity;
    } else if (is(child, "CIVIC-ADDRESS") || is(child, "CIVIC-LOCATION")) {
        entry.address = read_address(child);
    } else if (is(child, "URI")) {
        entry.uri = text_of(child);
    } else if (is(child, "CMA")) {
        entry.cma = text_of(child);
    } else {
        refuse_child(info, child);
    }
}

Entry read_entry(const Element& info) {
    Entry entry;
    std::vector<std::string> seen;
    for (const Element& child : info.children) {
        const std::string name = to_upper(child.name);
        try {
            if (std::ranges::count(seen, name) > 0) {
                throw BadInput(fmt::format("MAC-INFO holds only one {}", name));
            }
            read_entry_part(info, child, entry);
            seen.push_back(name);
        } catch (const BadInput& error) {
            entry.fault = entry.fault.value_or(Invalid{{name}, error.what()});
        }
    }
    if (!entry.fault && std::ranges::count(seen, "IDENTITY") == 0) {
        entry.fault = {{"IDENTITY"}, "MAC-INFO needs an IDENTITY"};
    }
    return entry;
}

/// An empty one is refused: it must never come to mean "all".
void read_selection(const Element& holder, Request& request) {
    refuse_text(holder);
    if (holder.children.empty() && !is(holder, "FILTER")) {
        throw BadInput("IDENTITY holds neither a MAC nor a BT-PDA");
    }
    for (const Element& child : holder.children) {
        const bool is_query = request.action == Action::query;
        if (const std::optional<Identity> identity = identity_of(child)) {
            request.entries.push_back({*identity});
        } else if (is_query && (is(child, "CIVIC-LOCATION") || is(child, "CIVIC-ADDRESS"))) {
            if (!std::exchange(request.civic_filter, read_address(child)).empty() ||
                request.civic_filter.empty()) {
                throw BadInput("a query takes one CIVIC-LOCATION, with at least one field");
            }
        } else if (is_query && is(child, "URI")) {
            request.uri_filter.push_back(text_of(child));
        } else if (is_query && is(child, "CMA")) {
            const std::string list = text_of(child);
            const std::vector<std::string_view> values =
                list.empty() ? std::vector<std::string_view>{""} : split(list, " ,");
            request.cma_filter.insert(request.cma_filter.end(), values.begin(), values.end());
        } else {
            refuse_child(holder, child);
        }
    }
}

void read_child(const Element& root, const Element& child, Request& request) {
    const bool is_query = request.action == Action::query;
    const bool takes_records = request.action == Action::add || request.action == Action::modify;
    if (is(child, "OWNER")) {
        if (!std::exchange(request.owner, text_of(child)).empty()) {
            throw BadInput("a request names one OWNER");
        }
    } else if (takes_records && is(child, "MAC-INFO")) {
        request.entries.push_back(read_entry(child));
    } else if ((!takes_records && is(child, "IDENTITY")) || (is_query && is(child, "FILTER"))) {
        read_selection(child, request);
    } else if (is_query && is(child, "AFTER")) {
        request.after = text_of(child);
    } else {
        refuse_child(root, child);
    }
}

/// An attribute could have been meant to narrow the deletion.
void refuse_attributes(const Element& element) {
    for (const xml::Attribute& attribute : element.attributes) {
        if (!to_lower(attribute.name).ends_with("schemalocation") && attribute.name != "lang") {
            throw BadInput(fmt::format("the attribute {} has no place in a request to delete all",
                                       quote(attribute.name)));
        }
    }
    std::ranges::for_each(element.children, refuse_attributes);
}

Request read_body(const Element& root, Action action) {
    Request request{action};
    refuse_text(root);
    for (const Element& child : root.children) {
        read_child(root, child, request);
    }
    if (request.owner.empty()) {
        throw BadInput("the request names no OWNER");
    }
    if (request.entries.size() > most_records) {
        throw BadInput(fmt::format("a request holds at most {} records", most_records));
    }
    if (request.entries.empty() && action == Action::remove) {
        refuse_attributes(root);
    } else if (request.entries.empty() && action != Action::query) {
        throw BadInput("the request holds no MAC-INFO");
    }
    return request;
}

}  // namespace

Request read_request(std::string_view bytes) {
    const Element root = parse_as_printed(bytes);
    for (const auto& [name, action] : {std::pair{"QUERY-REQUEST", Action::query},
                                       {"ADD-REQUEST", Action::add},
                                       {"MODIFY-REQUEST", Action::modify},
                                       {"DELETE-REQUEST", Action::remove}}) {
        try {
            if (is(root, name)) {
                return read_body(root, action);
            }
        } catch (const BadInput& error) {
            throw Malformed(action, error.what());
        }
    }
    throw BadInput(quote(root.name) +
                   " is not a QUERY-REQUEST, ADD-REQUEST, MODIFY-REQUEST or DELETE-REQUEST");
}

}  // namespace haligate::np
