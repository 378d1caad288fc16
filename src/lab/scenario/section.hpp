#pragma once

#include "haligate/codec/json.hpp"
#include "settings/table.hpp"

namespace haligate::lab {

/// A table of a scenario file, parts of which have no fixed layout.
class Section : public settings::Table {
public:
    static Section parse(std::string_view bytes, const std::string& origin);

    unsigned line() const;
    bool holds_table(std::string_view key) const;
    /// An empty one if the key is absent.
    Section section(std::string_view key) const;
    std::vector<Section> sections(std::string_view key) const;

    /// Whatever the key holds, all of which then counts as read. Null if it is absent.
    json::Value value(std::string_view key) const;
    json::Value whole() const;

    /// The place in `names` of the key's text, in any case. Nothing if the key is absent.
    std::optional<std::size_t> one_of(std::string_view key, const std::vector<std::string>& names) const;
    /// The same, for an enumeration whose names these are.
    template <typename Enum>
    std::optional<Enum> chosen(std::string_view key, const std::vector<std::string>& names) const {
        const std::optional<std::size_t> index = one_of(key, names);
        return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
    }

private:
    Section(Table table, std::shared_ptr<const settings::Node> source);
    const settings::Node* source_of(std::string_view key) const;

    std::shared_ptr<const settings::Node> source_;
};

}  // namespace haligate::lab
