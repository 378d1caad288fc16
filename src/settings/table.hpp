#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "haligate/base/time.hpp"

namespace haligate::settings {

struct Node;

/// Inclusive.
struct Range {
    double low;
    double high;
};

/// One table of a TOML file. Every failure throws BadInput as "file:line: key: cause". A reader without a
/// fallback requires its key.
class Table {
public:
    /// `origin` names the file in messages, and relative paths start from its folder.
    static Table parse(std::string_view bytes, const std::string& origin);
    /// Tables merge key by key; any other value of `other` replaces this one's.
    Table overlaid_with(const Table& other) const;

    bool has(std::string_view key) const;
    /// In the order of the file.
    std::vector<std::string> keys() const;

    std::string text(std::string_view key) const;
    std::string text(std::string_view key, std::string_view fallback) const;
    bool flag(std::string_view key, bool fallback) const;
    std::int64_t integer(std::string_view key, Range range, std::optional<std::int64_t> fallback = {}) const;
    double number(std::string_view key, Range range, std::optional<double> fallback = {}) const;
    Duration duration(std::string_view key, std::optional<Duration> fallback = {}) const;
    /// The same, but zero is refused.
    Duration positive_duration(std::string_view key, std::optional<Duration> fallback = {}) const;
    /// A list of texts, or one text. Empty if the key is absent.
    std::vector<std::string> texts(std::string_view key) const;
    std::vector<double> numbers(std::string_view key, Range range) const;
    /// Empty if the key is absent.
    std::string path(std::string_view key) const;
    /// From `key`, the file named by `key_file` or the variable named by `key_env`. Empty if none is set.
    std::string secret(std::string_view key) const;

    /// The value whose name the key holds, in any case. The first is the default.
    template <typename Value>
    Value choice(std::string_view key, std::initializer_list<std::pair<std::string_view, Value>> all) const {
        std::vector<std::string> names;
        for (const auto& option : all) {
            names.emplace_back(option.first);
        }
        return all.begin()[index_of_choice(key, names)].second;
    }

    /// An empty table if the key is absent.
    Table table(std::string_view key) const;
    std::vector<Table> tables(std::string_view key) const;

    /// An empty key blames the table itself.
    [[noreturn]] void fail(std::string_view key, std::string_view cause) const;
    /// Fails on the first key, at any depth, that nothing has read: it is most likely misspelt.
    void refuse_unread_keys() const;

    /// For telling what has changed: every value beneath, by its dotted name, in a form that is good only
    /// for comparing. A list is one value, and a secret's file counts for what it holds. No key is marked as
    /// read.
    std::map<std::string, std::string> values() const;
    /// Whether anything has looked for the value with this dotted name, even in vain.
    bool was_sought(std::string_view name) const;

private:
    Table(std::shared_ptr<const Node> node, std::string name);
    /// The key's own node, or the table's if the key is absent.
    const Node& place_of(std::string_view key) const;
    const Node* find(std::string_view key) const;
    const Node& require(std::string_view key) const;
    Table child(const Node& node, std::string_view key) const;
    double number_in(const Node& node, std::string_view key, Range range) const;
    std::size_t index_of_choice(std::string_view key, const std::vector<std::string>& names) const;

    std::shared_ptr<const Node> node_;
    std::string name_;
};

}  // namespace haligate::settings
