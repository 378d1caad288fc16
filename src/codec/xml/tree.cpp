#include "codec/xml/tree.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::xml {
namespace {

/// The prefix of a qualified name, which may be empty, and the rest.
std::pair<std::string_view, std::string_view> split_name(std::string_view name) {
    const std::size_t colon = name.find(':');
    if (colon == std::string_view::npos) {
        return {"", name};
    }
    return {name.substr(0, colon), name.substr(colon + 1)};
}

}  // namespace

TreeBuilder::TreeBuilder(Limits limits) : limits_(limits) {
    constexpr std::size_t usual_depth = 16;
    open_.reserve(usual_depth);
    open_.push_back(&document_);
}

void TreeBuilder::open(std::string_view name, std::vector<Attribute> attributes) {
    if (open_.size() > limits_.depth) {
        throw BadInput(fmt::format("the XML is nested more than {} deep", limits_.depth));
    }
    if (++count_ > limits_.elements) {
        throw BadInput(fmt::format("the XML has more than {} elements", limits_.elements));
    }
    std::vector<Element>& siblings = open_.back()->children;
    siblings.reserve(2);
    Element& element = *open_.emplace_back(&siblings.emplace_back());
    std::erase_if(attributes, [&](const Attribute& attribute) {
        const auto [prefix, rest] = split_name(attribute.name);
        const bool binds = prefix == "xmlns" || std::string_view(attribute.name) == "xmlns";
        if (binds) {
            bindings_.push_back({std::string(prefix.empty() ? "" : rest), attribute.value, open_.size()});
        }
        return binds;
    });
    for (Attribute& attribute : attributes) {
        attribute.name.erase(0, attribute.name.find(':') + 1);
    }
    element.attributes = std::move(attributes);
    const auto parts = split_name(name);
    element.name = parts.second;
    const auto binding = std::find_if(bindings_.rbegin(), bindings_.rend(),
                                      [&](const Binding& bound) { return bound.prefix == parts.first; });
    if (binding != bindings_.rend()) {
        element.uri = binding->uri;
    }
}

void TreeBuilder::add_text(std::string_view text) {
    std::string& own = open_.back()->text;
    // The white space that lays out a document would be trimmed in the end.
    if (!own.empty() || !trim(text).empty()) {
        own += text;
    }
}

void TreeBuilder::close() {
    while (!bindings_.empty() && bindings_.back().depth == open_.size()) {
        bindings_.pop_back();
    }
    std::string& text = open_.back()->text;
    if (const std::string_view trimmed = trim(text); trimmed.size() != text.size()) {
        text = std::string(trimmed);
    }
    open_.pop_back();
}

}  // namespace haligate::xml
