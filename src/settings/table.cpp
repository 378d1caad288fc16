#include "settings/table.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "settings/node.hpp"

namespace haligate::settings {
namespace {

using Kind = Node::Kind;

bool looks_like(std::string_view a, std::string_view b) {
    return a != b && edit_distance(to_lower(a), to_lower(b)) <= (a.size() > 4 ? 2U : 1U);
}

/// A list's items, or a lone value as a list of one.
std::span<const Node> items_of(const Node* node) {
    if (node == nullptr) {
        return {};
    }
    return node->kind == Kind::list ? std::span(node->children) : std::span(node, 1);
}

std::string path_in(const Node& node) {
    const std::size_t folder_end = node.origin->rfind('/');
    if (node.text.empty() || node.text.starts_with('/') || folder_end == std::string::npos) {
        return node.text;
    }
    return node.origin->substr(0, folder_end + 1) + node.text;
}

std::string comparable(const Node& node) {
    std::string text = node.text;
    if (node.kind == Kind::text && node.key.ends_with("_file")) {
        try {
            text = read_file(path_in(node));
        } catch (const BadInput& error) {
            text = error.what();
        }
    }
    std::vector<std::string> parts(node.children.size());
    std::ranges::transform(node.children, parts.begin(), comparable);
    if (node.kind == Kind::table) {
        std::ranges::sort(parts);
    }
    return fmt::format("{}={}:{},{},{}[{}]", node.key, text.size(), text, node.number, node.flag,
                       join(parts, ","));
}

const Node* stand_in(const Node& table, std::string_view key) {
    const auto found = std::ranges::find(table.absent, key, &Node::key);
    return found == table.absent.end() ? nullptr : found->get();
}

}  // namespace

Table::Table(std::shared_ptr<const Node> node, std::string name)
    : node_(std::move(node)), name_(std::move(name)) {}

Table Table::parse(std::string_view bytes, const std::string& origin) {
    return {std::make_shared<const Node>(parse_toml(decode_text(bytes), origin)), ""};
}

Table Table::overlaid_with(const Table& other) const {
    const auto merged = std::make_shared<Node>(*node_);
    overlay(*merged, *other.node_);
    return {merged, name_};
}

const Node& Table::place_of(std::string_view key) const {
    const auto found = std::ranges::find(node_->children, key, &Node::key);
    return found != node_->children.end() ? *found : *node_;
}

const Node* Table::find(std::string_view key) const {
    node_->sought.emplace_back(key);
    const auto found = std::ranges::find(node_->children, key, &Node::key);
    if (found == node_->children.end()) {
        return nullptr;
    }
    found->was_read = true;
    return &*found;
}

const Node& Table::require(std::string_view key) const {
    if (const Node* node = find(key)) {
        return *node;
    }
    for (const Node& other : node_->children) {
        if (!other.was_read && looks_like(key, other.key)) {
            fail(other.key, fmt::format("unknown key; did you mean {}, which is required?", key));
        }
    }
    fail(key, "this key is required");
}

Table Table::child(const Node& node, std::string_view key) const {
    return {std::shared_ptr<const Node>(node_, &node), join({name_, std::string(key)}, ".")};
}

bool Table::has(std::string_view key) const {
    return find(key) != nullptr;
}

std::vector<std::string> Table::keys() const {
    std::vector<std::string> keys;
    keys.reserve(node_->children.size());
    for (const Node& node : node_->children) {
        keys.push_back(node.key);
    }
    return keys;
}

std::string Table::text(std::string_view key) const {
    const Node& node = require(key);
    if (node.kind != Kind::text) {
        fail(key, "expected text in quotes");
    }
    return node.text;
}

std::string Table::text(std::string_view key, std::string_view fallback) const {
    return has(key) ? text(key) : std::string(fallback);
}

bool Table::flag(std::string_view key, bool fallback) const {
    const Node* node = find(key);
    if (node != nullptr && node->kind != Kind::flag) {
        fail(key, "expected true or false");
    }
    return node != nullptr ? node->flag : fallback;
}

double Table::number_in(const Node& node, std::string_view key, Range range) const {
    const bool in_range = node.number >= range.low && node.number <= range.high;
    if (node.kind != Kind::number || !in_range) {
        fail(key, fmt::format("expected a number from {} to {}", range.low, range.high));
    }
    return node.number;
}

double Table::number(std::string_view key, Range range, std::optional<double> fallback) const {
    return fallback && !has(key) ? *fallback : number_in(require(key), key, range);
}

std::int64_t Table::integer(std::string_view key, Range range, std::optional<std::int64_t> fallback) const {
    if (fallback && !has(key)) {
        return *fallback;
    }
    const double value = number(key, range);
    if (value != std::floor(value)) {
        fail(key, "expected a whole number");
    }
    return static_cast<std::int64_t>(value);
}

Duration Table::duration(std::string_view key, std::optional<Duration> fallback) const {
    if (fallback && !has(key)) {
        return *fallback;
    }
    const Node& node = require(key);
    const auto value = parse_duration(node.kind == Kind::number ? format_number(node.number, 3) : node.text);
    if (!value) {
        fail(key, R"(expected a length of time, such as "500ms", "8s", "30m" or "2h")");
    }
    return *value;
}

Duration Table::positive_duration(std::string_view key, std::optional<Duration> fallback) const {
    const Duration value = duration(key, fallback);
    if (value <= Duration::zero()) {
        fail(key, "expected more than zero");
    }
    return value;
}

std::vector<std::string> Table::texts(std::string_view key) const {
    std::vector<std::string> texts;
    for (const Node& item : items_of(find(key))) {
        if (item.kind != Kind::text) {
            fail(key, "expected a list of texts in quotes");
        }
        texts.push_back(item.text);
    }
    return texts;
}

std::vector<double> Table::numbers(std::string_view key, Range range) const {
    std::vector<double> numbers;
    for (const Node& item : items_of(find(key))) {
        numbers.push_back(number_in(item, key, range));
    }
    return numbers;
}

std::string Table::path(std::string_view key) const {
    return text(key, "").empty() ? "" : path_in(place_of(key));
}

std::string Table::secret(std::string_view key) const {
    const std::string file_key = fmt::format("{}_file", key);
    const std::string env_key = fmt::format("{}_env", key);
    std::vector<std::string> given{std::string(key), file_key, env_key};
    std::erase_if(given, [&](const std::string& name) { return !has(name); });
    if (given.empty()) {
        return "";
    }
    if (given.size() > 1) {
        fail(given[1], fmt::format("{} is set too; keep one of them", given[0]));
    }
    std::string value = text(given[0]);
    if (given[0] == file_key) {
        try {
            value = trim(decode_text(read_file(path(file_key))));
        } catch (const BadInput& error) {
            fail(file_key, error.what());
        }
    } else if (given[0] == env_key) {
        const char* variable = std::getenv(value.c_str());
        if (variable == nullptr) {
            fail(env_key, fmt::format("the environment has no variable {}", value));
        }
        value = variable;
    }
    if (value.empty()) {
        fail(given[0], "the secret is empty");
    }
    return value;
}

std::size_t Table::index_of_choice(std::string_view key, const std::vector<std::string>& names) const {
    const std::string chosen = text(key, names.front());
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (equals_ignoring_case(names[i], chosen)) {
            return i;
        }
    }
    fail(key, fmt::format("{} is not one of: {}", quote(chosen), join(names, ", ")));
}

Table Table::table(std::string_view key) const {
    const Node* node = find(key);
    if (node == nullptr) {
        if (stand_in(*node_, key) == nullptr) {
            node_->absent.push_back(std::make_shared<const Node>(
                Node{.key = std::string(key), .origin = node_->origin, .line = node_->line}));
        }
        return child(*stand_in(*node_, key), key);
    }
    if (node->kind != Kind::table) {
        fail(key, "expected a table");
    }
    return child(*node, key);
}

std::vector<Table> Table::tables(std::string_view key) const {
    std::vector<Table> tables;
    for (const Node& item : items_of(find(key))) {
        if (item.kind != Kind::table) {
            fail(key, "expected a list of tables");
        }
        tables.push_back(child(item, key));
    }
    return tables;
}

void Table::fail(std::string_view key, std::string_view cause) const {
    const Node& place = place_of(key);
    throw BadInput(fmt::format("{}:{}: {}", *place.origin, std::max(place.line, 1U),
                               join({join({name_, std::string(key)}, "."), std::string(cause)}, ": ")));
}

void Table::refuse_unread_keys() const {
    for (const Node& node : node_->children) {
        if (!node.was_read) {
            const auto meant = std::ranges::find_if(
                node_->sought, [&](const std::string& key) { return looks_like(key, node.key); });
            fail(node.key, meant == node_->sought.end()
                               ? "unknown key"
                               : fmt::format("unknown key; did you mean {}?", *meant));
        }
        for (const Node& item : items_of(&node)) {
            if (item.kind == Kind::table) {
                child(item, node.key).refuse_unread_keys();
            }
        }
    }
}

std::map<std::string, std::string> Table::values() const {
    std::map<std::string, std::string> values;
    for (const Node& node : node_->children) {
        if (node.kind != Kind::table || node.children.empty()) {
            values[node.key] = comparable(node);
            continue;
        }
        for (auto& [name, value] : child(node, node.key).values()) {
            values[node.key + '.' + name] = std::move(value);
        }
    }
    return values;
}

bool Table::was_sought(std::string_view name) const {
    const Node* table = node_.get();
    for (const std::string_view key : split(name, ".")) {
        if (std::ranges::find(table->sought, key) == table->sought.end()) {
            return false;
        }
        const auto found = std::ranges::find(table->children, key, &Node::key);
        table = found != table->children.end() ? &*found : stand_in(*table, key);
        if (table == nullptr || table->kind != Kind::table) {
            break;
        }
    }
    return true;
}

}  // namespace haligate::settings
