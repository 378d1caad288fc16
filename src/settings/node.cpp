#include "settings/node.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::settings {
namespace {

Node copy(const toml::node& source, std::string_view key, const std::shared_ptr<const std::string>& origin) {
    Node node{.kind = Node::Kind::other,
              .key = std::string(key),
              .origin = origin,
              .line = source.source().begin.line};
    if (const auto* table = source.as_table()) {
        node.kind = Node::Kind::table;
        for (const auto& [name, value] : *table) {
            node.children.push_back(copy(value, name.str(), origin));
        }
        std::ranges::stable_sort(node.children, {}, &Node::line);
    } else if (const auto* list = source.as_array()) {
        node.kind = Node::Kind::list;
        for (const auto& item : *list) {
            node.children.push_back(copy(item, key, origin));
        }
    } else if (source.is_string()) {
        node.kind = Node::Kind::text;
        node.text = source.as_string()->get();
    } else if (source.is_number()) {
        node.kind = Node::Kind::number;
        node.number = source.is_integer() ? static_cast<double>(source.as_integer()->get())
                                          : source.as_floating_point()->get();
    } else if (source.is_boolean()) {
        node.kind = Node::Kind::flag;
        node.flag = source.as_boolean()->get();
    }
    return node;
}

/// "key: " if that line sets one. The value is never shown: it may be a password.
std::string key_on_line(std::string_view text, unsigned line) {
    for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
        text.remove_prefix(text.find('\n') + 1);
    }
    const std::size_t end = text.find_first_of("=\n");
    if (end == std::string_view::npos || text[end] != '=') {
        return "";
    }
    return fmt::format("{}: ", trim(text.substr(0, end)));
}

}  // namespace

Node parse_toml(std::string_view text, const std::string& origin) {
    try {
        return copy(toml::parse(text), "", std::make_shared<const std::string>(origin));
    } catch (const toml::parse_error& error) {
        const unsigned line = error.source().begin.line;
        throw BadInput(
            fmt::format("{}:{}: {}{}", origin, line, key_on_line(text, line), error.description()));
    }
}

void overlay(Node& base, const Node& over) {
    if (base.kind != Node::Kind::table || over.kind != Node::Kind::table) {
        base = over;
        return;
    }
    for (const Node& child : over.children) {
        const auto found = std::ranges::find(base.children, child.key, &Node::key);
        if (found == base.children.end()) {
            base.children.push_back(child);
        } else {
            overlay(*found, child);
        }
    }
}

}  // namespace haligate::settings
