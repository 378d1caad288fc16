#include "address/columns.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "mapping/read_table.hpp"
#include "tabular/cells.hpp"
#include "tabular/row.hpp"

namespace haligate::address {
namespace {

using Kind = ColumnNames::Meaning::Kind;

}  // namespace

ColumnNames::ColumnNames(const mapping::Files& files) {
    const settings::Table file = mapping::read_table(files, "address-columns.toml");
    const auto add = [&](const settings::Table& table, const std::string& key, Meaning meaning) {
        for (const std::string& name : table.texts(key)) {
            ++meaning.rank;
            if (!meanings_.emplace(tabular::column_key(name), meaning).second) {
                table.fail(key, quote(name) + " is listed twice");
            }
        }
    };
    add(file, "line", {.kind = Kind::line});
    add(file, "latitude", {.kind = Kind::latitude});
    add(file, "longitude", {.kind = Kind::longitude});
    const settings::Table elements = file.table("elements");
    for (const std::string& key : elements.keys()) {
        const std::optional<CivicField> field = civic_field(key);
        if (!field) {
            elements.fail(key, "PIDF-LO has no such element");
        }
        add(elements, key, {.field = *field});
    }
    file.refuse_unread_keys();
}

std::optional<ColumnNames::Meaning> ColumnNames::find(std::string_view name) const {
    const std::string key = tabular::column_key(name);
    if (const auto found = meanings_.find(key); found != meanings_.end()) {
        return found->second;
    }
    if (const std::optional<CivicField> field = civic_field(key)) {
        return Meaning{.field = *field};
    }
    return std::nullopt;
}

Columns::Columns(const ColumnNames& names, const std::vector<std::string>& header) {
    for (std::size_t index = 0; index < header.size(); ++index) {
        if (const auto meaning = names.find(header[index])) {
            columns_.push_back({index, *meaning});
        }
    }
    std::ranges::stable_sort(columns_, {}, [](const Column& column) { return column.meaning.rank; });
}

bool Columns::has_address() const {
    return std::ranges::any_of(columns_, [](const Column& column) {
        using enum CivicField;
        const CivicField field = column.meaning.field;
        return column.meaning.kind == Kind::line || field == RD || field == LMK || field == LMKP;
    });
}

bool Columns::splits_street() const {
    return std::ranges::any_of(columns_,
                               [](const Column& column) { return column.meaning.field == CivicField::STS; });
}

TypedAddress Columns::read(const Cell& cell) const {
    TypedAddress typed;
    for (const auto& [index, meaning] : columns_) {
        const std::string_view value = trim(cell(index));
        if (tabular::is_blank(value)) {
            continue;
        }
        if (meaning.kind == Kind::line && typed.line.empty()) {
            typed.line = clean_text(value);
        } else if (meaning.kind == Kind::field &&
                   (meaning.field == CivicField::LMKP || !typed.fields.has(meaning.field))) {
            typed.fields.add(meaning.field, value);
        }
    }
    // A file that has both has made its line from the fields.
    if (typed.fields.has(CivicField::RD) && typed.fields.has(CivicField::HNO)) {
        typed.line.clear();
    }
    return typed;
}

std::optional<std::size_t> Columns::column_of(CivicField field) const {
    for (const auto& [index, meaning] : columns_) {
        if (meaning.kind == Kind::field && meaning.field == field) {
            return index;
        }
    }
    if (const auto line = column_of(Kind::line)) {
        return line;
    }
    return field == CivicField::RD ? std::nullopt : column_of(CivicField::RD);
}

std::optional<std::size_t> Columns::column_of(Kind kind) const {
    const auto found =
        std::ranges::find(columns_, kind, [](const Column& column) { return column.meaning.kind; });
    return found == columns_.end() ? std::nullopt : std::optional(found->index);
}

}  // namespace haligate::address
