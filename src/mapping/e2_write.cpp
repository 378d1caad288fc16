#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/mapping/e2.hpp"
#include "mapping/e2_table.hpp"

namespace haligate::mapping {
namespace {

/// The "5" of "5th"; empty for any other word.
std::string_view ordinal_number(std::string_view word) {
    static constexpr std::array<std::string_view, 4> endings{"st", "nd", "rd", "th"};
    const std::string_view number = word.substr(0, word.size() - 2);
    return is_digits(number) && is_among(word.substr(number.size()), endings) ? number : "";
}

std::string_view without_type_word(std::string_view value, const E2Table::LocPart& part) {
    const auto is_type_word = [&](std::string_view word) {
        return is_among(word.substr(0, word.size() - (word.ends_with('.') ? 1 : 0)), part.type_words);
    };
    const std::vector<std::string_view> words = split(value);
    if (words.size() != 2) {
        return value;
    }
    if (is_type_word(words[0])) {
        return words[1];
    }
    const std::string_view number = ordinal_number(words[0]);
    return part.ordinals && !number.empty() && is_type_word(words[1]) ? number : value;
}

/// RFC 4119 had the street in A6, and some peers still put it there. With no house number or street type, it
/// may as well be a locality.
CivicAddress with_street_in_rd(CivicAddress address, Losses& losses) {
    if (!address.has(CivicField::RD) && address.has(CivicField::A6) &&
        (address.has(CivicField::HNO) || address.has(CivicField::STS))) {
        losses.changed("A6", "there is no RD, so it was taken for the street");
        address.set(CivicField::RD, std::string(address.get(CivicField::A6)));
        address.erase(CivicField::A6);
    }
    return address;
}

/// Builds one description, and keeps track of which elements have found a place in it.
class Describer {
public:
    Describer(const E2Table& table, const Location& location, const E2Options& options, Losses& losses)
        : table_(table),
          address_(with_street_in_rd(without_2024_elements(location.civic), losses)),
          pressure_(location.pressure),
          options_(options),
          losses_(losses) {}

    std::vector<E2Field> describe() {
        std::vector<E2Field> description;
        const auto add = [&](std::string_view name, std::string value, std::size_t width) {
            if (!value.empty()) {
                description.push_back({std::string(name), cut(name, std::move(value), width)});
            }
        };
        for (const E2Table::Field& field : table_.fields) {
            add(field.name, value_of(field), field.width);
        }
        add(E2Table::loc_name, loc(), table_.loc_width);
        report_unplaced();
        return description;
    }

private:
    std::string place(CivicField field, std::string_view value) {
        placed_.insert(field);
        // Transliteration slows down with length, and no field is nearly this wide.
        constexpr std::size_t longest = 1000;
        value = value.substr(0, longest);
        std::string ascii = to_ascii(value);
        if (ascii != value) {
            losses_.changed(std::string(name_of(field)),
                            "E2 carries only ASCII, so it is spelt " + quote(ascii));
        }
        return ascii;
    }

    bool has_own_field(CivicField element) const {
        return std::ranges::count(table_.fields, std::optional(element), &E2Table::Field::directional) > 0 &&
               !table_.abbreviation_of(address_.get(element)).empty();
    }

    std::string value_of(const E2Table::Field& field) {
        if (field.directional && has_own_field(*field.directional)) {
            return place(*field.directional, table_.abbreviation_of(address_.get(*field.directional)));
        }
        for (const CivicField element : field.first_of) {
            if (address_.has(element) && !is_among(address_.get(element), field.absent)) {
                return place(element, address_.get(element));
            }
        }
        std::vector<std::string> values;
        for (const CivicField element : field.from) {
            if (address_.has(element) && !has_own_field(element)) {
                values.push_back(place(element, join(address_.all(element), " ")));
            }
        }
        return join(values, field.separator);
    }

    /// A user's "UBP 101325" would be read as the caller's pressure, and so as a height.
    std::string unlike_a_pressure(CivicField field, std::string value) {
        const std::string lead = table_.pressure_name + ' ';
        for (auto at = value.find(lead); at != std::string::npos; at = value.find(lead, at + 1)) {
            if (is_digits(value.substr(at + lead.size(), 1))) {
                value[at + lead.size() - 1] = '-';
                losses_.changed(std::string(name_of(field)),
                                "it would read as a pressure, so it is spelt " + quote(value));
            }
        }
        return value;
    }

    std::vector<std::string> loc_parts() {
        std::vector<std::string> parts;
        for (const E2Table::LocPart& part : table_.loc_parts) {
            if (part.unless && address_.has(*part.unless)) {
                continue;
            }
            for (const std::string& given : address_.all(part.field)) {
                if (const std::string value = unlike_a_pressure(part.field, place(part.field, given));
                    !value.empty()) {
                    parts.push_back(fmt::format("{} {}", name_of(part.field),
                                                options_.verbatim ? value : without_type_word(value, part)));
                }
            }
        }
        return parts;
    }

    std::string loc() {
        const std::vector<std::string> parts = loc_parts();
        std::string text = join(parts, " ");
        if (pressure_) {
            // Clause 8.4.4: part of a pressure would be another pressure, so it goes whole.
            std::string with_pressure =
                join({text, fmt::format("{} {:0{}}", table_.pressure_name, pressure_->pascals,
                                        E2Table::pressure_digits)},
                     " ");
            if (with_pressure.size() <= table_.loc_width) {
                return with_pressure;
            }
            losses_.dropped("pressure", fmt::format("{} does not fit in LOC's {} characters",
                                                    table_.pressure_name, table_.loc_width));
        }
        return options_.whole_elements ? those_that_fit(parts) : text;
    }

    std::string those_that_fit(const std::vector<std::string>& parts) {
        std::string text;
        for (const std::string& part : parts) {
            std::string longer = join({text, part}, " ");
            if (longer.size() <= table_.loc_width) {
                text = std::move(longer);
            } else {
                report_cut(E2Table::loc_name, table_.loc_width, part);
            }
        }
        return text;
    }

    std::string cut(std::string_view name, std::string value, std::size_t width) {
        if (value.size() <= width) {
            return value;
        }
        report_cut(name, width, trim(std::string_view(value).substr(width)));
        return std::string(trim(std::string_view(value).substr(0, width)));
    }

    void report_cut(std::string_view name, std::size_t width, std::string_view lost) {
        losses_.cut(std::string(name),
                    fmt::format("it holds {} characters, so {} is lost", width, quote(lost)));
    }

    void report_unplaced() {
        std::vector<std::string> names;
        for (const CivicAddress::Element& element : address_.elements()) {
            if (placed_.insert(element.field).second) {
                names.emplace_back(name_of(element.field));
            }
        }
        if (!names.empty()) {
            losses_.dropped(join(names, ", "), "not mapped to E2's Location Description");
        }
    }

    const E2Table& table_;
    CivicAddress address_;
    std::optional<Pressure> pressure_;
    const E2Options& options_;
    Losses& losses_;
    std::set<CivicField> placed_;
};

}  // namespace

E2Rules::E2Rules(const Files& files) : methods_(files), table_(std::make_shared<const E2Table>(files)) {}

std::vector<E2Field> E2Rules::describe(const Location& location, const E2Options& options,
                                       Losses& losses) const {
    return Describer(*table_, location, options, losses).describe();
}

int E2Rules::position_source(const Location& location, const E2Options& options, Losses& losses) const {
    std::optional<int> source;
    if (const std::optional<Level> level = methods_.level_of(location)) {
        const int code = table_->level_sources.at(static_cast<std::size_t>(*level));
        if (code <= options.max_position_source) {
            source = code;
        } else {
            losses.dropped("address level", fmt::format("this link takes no Position Source {}", code));
        }
    }
    std::vector<std::string> unsent;
    for (std::string& name : location.is_cell_estimate() ? std::vector<std::string>{"Cell"}
                                                         : methods_.position_methods(location)) {
        const Method* method = methods_.find(name);
        if (!source && method != nullptr && method->e2 && *method->e2 <= options.max_position_source) {
            source = method->e2;
        } else {
            unsent.push_back(std::move(name));
        }
    }
    if (!unsent.empty()) {
        losses.dropped("position methods",
                       (source ? "the one Position Source cannot also name " : "no Position Source names ") +
                           quote(join(unsent, ", ")));
    }
    return source.value_or(table_->unknown_source);
}

}  // namespace haligate::mapping
