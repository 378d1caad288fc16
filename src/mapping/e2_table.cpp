#include "mapping/e2_table.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/mapping/methods.hpp"
#include "mapping/read_table.hpp"

namespace haligate::mapping {
namespace {

using settings::Table;

constexpr settings::Range widths{1, 512};

std::string directional_key(std::string_view word) {
    std::string key = to_upper(word);
    std::erase_if(key, [](char c) { return c == '.' || c == '-' || c == ' '; });
    return key;
}

/// These go on the wire unescaped.
std::string read_word(const Table& table, std::string_view key) {
    std::string word = table.text(key);
    if (word.empty() || !std::ranges::all_of(word, [](char c) { return c >= 'A' && c <= 'Z'; })) {
        table.fail(key, "expected capital letters only");
    }
    return word;
}

CivicField element_named(const std::string& name, const Table& table, std::string_view key) {
    const std::optional<CivicField> field = civic_field(name);
    if (!field) {
        table.fail(key, quote(name) + " is not a civic element of PIDF-LO");
    }
    return *field;
}

std::optional<CivicField> read_element(const Table& table, std::string_view key) {
    return table.has(key) ? std::optional(element_named(table.text(key), table, key)) : std::nullopt;
}

std::vector<CivicField> read_elements(const Table& table, std::string_view key) {
    std::vector<CivicField> fields;
    for (const std::string& name : table.texts(key)) {
        fields.push_back(element_named(name, table, key));
    }
    return fields;
}

int read_source(const Table& table, std::string_view key) {
    return static_cast<int>(table.integer(key, {0, 255}));
}

void read_fields(const Table& file, E2Table& table) {
    for (const Table& row : file.tables("field")) {
        E2Table::Field field{.name = read_word(row, "name"),
                             .width = static_cast<std::size_t>(row.integer("width", widths)),
                             .from = read_elements(row, "from"),
                             .separator = row.text("separator", " "),
                             .first_of = read_elements(row, "first_of"),
                             .absent = row.texts("absent"),
                             .directional = read_element(row, "directional")};
        if (std::ranges::count(
                std::array{!field.from.empty(), !field.first_of.empty(), field.directional.has_value()},
                true) != 1) {
            row.fail("", "give one of from, first_of and directional");
        }
        if (!std::ranges::all_of(field.separator, [](char c) { return c >= ' ' && c <= '~'; })) {
            row.fail("separator", "expected printable ASCII");
        }
        const CivicField read_as = element_named(row.text("read_as", field.name), row, "read_as");
        if (field.name == E2Table::loc_name || !table.read_as.emplace(field.name, read_as).second) {
            row.fail("name", "another field has this name");
        }
        table.fields.push_back(std::move(field));
    }
    if (table.fields.empty()) {
        file.fail("field", "list at least one field");
    }
    const Table others = file.table("also_read");
    for (const std::string& name : others.keys()) {
        table.read_as.emplace(to_upper(name), element_named(others.text(name), others, name));
    }
}

void read_loc(const Table& loc, E2Table& table) {
    table.loc_width = static_cast<std::size_t>(loc.integer("width", widths));
    table.pressure_name = read_word(loc, "pressure");
    for (const Table& row : loc.tables("part")) {
        const CivicField field = element_named(row.text("name"), row, "name");
        if (std::ranges::count(table.loc_parts, field, &E2Table::LocPart::field) > 0) {
            row.fail("name", "an earlier part has this name");
        }
        table.loc_parts.push_back(
            {field, row.texts("type_words"), row.flag("ordinals", false), read_element(row, "unless")});
    }
}

void read_sources(const Table& sources, E2Table& table) {
    table.unknown_source = read_source(sources, "unknown");
    for (const Level level : {Level::cvc, Level::dl1, Level::dl2}) {
        table.level_sources.at(static_cast<std::size_t>(level)) = read_source(sources, name_of(level));
    }
    for (const Table& row : sources.tables("families")) {
        table.families.push_back(
            {read_source(row, "from"), read_source(row, "to"), read_source(row, "read_as")});
    }
}

}  // namespace

E2Table::E2Table(const Files& files) {
    const Table file = read_table(files, "e2.toml");
    read_fields(file, *this);
    const Table words = file.table("directionals");
    for (const std::string& word : words.keys()) {
        const std::string abbreviation = read_word(words, word);
        directionals[directional_key(word)] = abbreviation;
        directionals.emplace(abbreviation, abbreviation);
    }
    read_loc(file.table("loc"), *this);
    read_sources(file.table("position_source"), *this);
    file.refuse_unread_keys();
}

std::string_view E2Table::abbreviation_of(std::string_view directional) const {
    const auto found = directionals.find(directional_key(directional));
    return found == directionals.end() ? std::string_view() : found->second;
}

}  // namespace haligate::mapping
