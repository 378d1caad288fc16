#include "lab/scenario/section.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "settings/node.hpp"

namespace haligate::lab {

using settings::Node;

Section::Section(Table table, std::shared_ptr<const Node> source)
    : Table(std::move(table)), source_(std::move(source)) {}

Section Section::parse(std::string_view bytes, const std::string& origin) {
    return {Table::parse(bytes, origin),
            std::make_shared<const Node>(settings::parse_toml(decode_text(bytes), origin))};
}

unsigned Section::line() const {
    return source_->line;
}

const Node* Section::source_of(std::string_view key) const {
    const auto found = std::ranges::find(source_->children, key, &Node::key);
    return has(key) ? &*found : nullptr;
}

bool Section::holds_table(std::string_view key) const {
    const Node* node = source_of(key);
    return node != nullptr && node->kind == Node::Kind::table;
}

Section Section::section(std::string_view key) const {
    const Node* node = source_of(key);
    return {table(key),
            node != nullptr ? std::shared_ptr<const Node>(source_, node) : std::make_shared<const Node>()};
}

std::vector<Section> Section::sections(std::string_view key) const {
    if (holds_table(key)) {
        return {section(key)};
    }
    std::vector<Section> all;
    for (const Table& item : tables(key)) {
        all.push_back({item, {source_, &source_of(key)->children[all.size()]}});
    }
    return all;
}

json::Value Section::value(std::string_view key) const {
    const auto plain = [&](const Node& node) -> json::Value {
        if (node.kind == Node::Kind::text) {
            return node.text;
        }
        if (node.kind == Node::Kind::number && std::isfinite(node.number)) {
            return node.number;
        }
        if (node.kind != Node::Kind::flag) {
            fail(key, "expected text in quotes, a number, true or false");
        }
        return node.flag;
    };
    const Node* node = source_of(key);
    if (node == nullptr) {
        return {};
    }
    if (node->kind != Node::Kind::list) {
        return holds_table(key) ? section(key).whole() : plain(*node);
    }
    json::Array items;
    if (!node->children.empty() && node->children.front().kind == Node::Kind::table) {
        std::ranges::transform(sections(key), std::back_inserter(items), &Section::whole);
    } else {
        std::ranges::transform(node->children, std::back_inserter(items), plain);
    }
    return items;
}

json::Value Section::whole() const {
    json::Value members = json::Object{};
    for (const std::string& key : keys()) {
        members.set(key, value(key));
    }
    return members;
}

std::optional<std::size_t> Section::one_of(std::string_view key,
                                           const std::vector<std::string>& names) const {
    if (!has(key)) {
        return std::nullopt;
    }
    const std::string given = text(key);
    const auto found = std::ranges::find_if(
        names, [&](const std::string& name) { return equals_ignoring_case(name, given); });
    if (found == names.end()) {
        fail(key, fmt::format("{} is not one of: {}", quote(given), join(names, ", ")));
    }
    return found - names.begin();
}

}  // namespace haligate::lab
