#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/mapping/e2.hpp"
#include "mapping/e2_table.hpp"

namespace haligate::mapping {
namespace {

using Words = std::vector<std::string_view>;

void take_pressure(Words& words, const E2Table& table, Location& location, Losses& losses) {
    if (words.size() >= 2 && words[words.size() - 2] == table.pressure_name && is_digits(words.back()) &&
        words.back().size() == E2Table::pressure_digits) {
        location.pressure = checked_pressure(parse_number(words.back()).value_or(0), losses);
        words.resize(words.size() - 2);
    }
}

/// Nothing marks the end of a value, so a word opens a part only where that part may come next.
void read_loc(const Words& words, const E2Table& table, CivicAddress& address) {
    auto next = table.loc_parts.begin();
    CivicField field = CivicField::LOC;
    std::string value;
    bool awaits_value = false;
    const auto finish_part = [&] {
        // Text before the first descriptor belongs to LOC too.
        address.add(field,
                    field == CivicField::LOC ? join({std::string(address.get(field)), value}, " ") : value);
        value.clear();
    };
    for (const std::string_view word : words) {
        const auto part = std::find_if(next, table.loc_parts.end(), [&](const E2Table::LocPart& candidate) {
            return name_of(candidate.field) == word;
        });
        const bool opens_part = part != table.loc_parts.end() && !awaits_value;
        if (opens_part) {
            finish_part();
            field = part->field;
            next = field == CivicField::LMKP ? part : part + 1;
        } else {
            value.append(" ").append(word);
        }
        awaits_value = opens_part;
    }
    finish_part();
}

}  // namespace

Location E2Rules::read(const std::vector<E2Field>& description, std::optional<int> source,
                       Losses& losses) const {
    Location location;
    for (const auto& [name, value] : description) {
        if (equals_ignoring_case(name, E2Table::loc_name)) {
            Words words = split(value);
            take_pressure(words, *table_, location, losses);
            read_loc(words, *table_, location.civic);
        } else if (const auto known = table_->read_as.find(to_upper(name)); known != table_->read_as.end()) {
            location.civic.add(known->second, value);
        } else {
            losses.dropped(name, "no civic element is mapped to it");
        }
    }
    const int code = source.value_or(table_->unknown_source);
    if (const std::optional<Level> level = level_of(code)) {
        location.method = location.civic.empty() ? "" : methods_.token_for(*level);
        return location;
    }
    if (const Method* method = method_of(code)) {
        location.sources = {method->name};
    } else if (code != table_->unknown_source) {
        losses.dropped("Position Source", fmt::format("{} is not in the mapping tables", code));
    }
    if (!location.civic.empty()) {
        location.method = "Cell";
    }
    return location;
}

std::string E2Rules::name_of_source(int source) const {
    if (const std::optional<Level> level = level_of(source)) {
        return fmt::format("W{}", name_of(*level));
    }
    const Method* method = method_of(source);
    if (method == nullptr) {
        return source == table_->unknown_source ? "unknown" : "";
    }
    return method->name;
}

const Method* E2Rules::method_of(int source) const {
    const Method* method = methods_.find_by_e2(source);
    for (const E2Table::Family& family : table_->families) {
        if (method == nullptr && source >= family.from && source <= family.to) {
            method = methods_.find_by_e2(family.read_as);
        }
    }
    return method;
}

std::optional<Level> E2Rules::level_of(int source) const {
    const auto& codes = table_->level_sources;
    const auto* const found = std::ranges::find(codes, source);
    return found == codes.end() ? std::nullopt : std::optional(static_cast<Level>(found - codes.begin()));
}

}  // namespace haligate::mapping
