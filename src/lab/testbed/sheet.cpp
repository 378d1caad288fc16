#include "lab/testbed/sheet.hpp"

#include <cmath>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "tabular/cells.hpp"

namespace haligate::lab::testbed {
namespace {

/// Empty if the heading is none of them.
std::string_view meaning_of(std::string_view key, const Sheet::Headings& headings) {
    for (const std::string_view names : headings) {
        for (const std::string_view name : split(names)) {
            if (tabular::column_key(name) == key) {
                return split(names).front();
            }
        }
    }
    return "";
}

/// A spreadsheet counts days from 1899; a log counts seconds or milliseconds from 1970.
std::optional<Time> time_from_number(double number) {
    constexpr double unix_epoch_in_days = 25'569;
    if (number > 30'000 && number < 100'000) {
        return Time(Duration(std::llround((number - unix_epoch_in_days) * 86'400e3)));
    }
    if (number > 1e9 && number < 1e13) {
        return Time(Duration(std::llround(number < 1e10 ? number * 1000 : number)));
    }
    return std::nullopt;
}

/// The orders in which a spreadsheet saves a date. With slashes, day and month are told apart only if one is
/// over 12.
std::optional<Time> time_from_local_form(std::string_view cell) {
    const std::size_t space = std::min(cell.find(' '), cell.size());
    std::vector<std::int64_t> date;
    for (const std::string_view part : split(cell.substr(0, space), "/.")) {
        date.push_back(parse_integer(part).value_or(0));
    }
    if (date.size() != 3) {
        return std::nullopt;
    }
    if (date[0] <= 31) {
        const bool is_day_first =
            date[0] > 12 || date[0] == date[1] || cell.find('/') == std::string_view::npos;
        if (!is_day_first && date[1] <= 12) {
            return std::nullopt;
        }
        date = {date[2], date[is_day_first ? 1 : 0], date[is_day_first ? 0 : 1]};
    }
    return parse_time(
        fmt::format("{:04}-{:02}-{:02} {:0>8}", date[0], date[1], date[2], trim(cell.substr(space))));
}

}  // namespace

Sheet::Sheet(std::string path, const Headings& headings, const tabular::KnowsColumn& knows_others)
    : path_(std::move(path)),
      reader_(tabular::Reader::open(path_,
                                    [&](std::string_view key) {
                                        return !meaning_of(key, headings).empty() ||
                                               (knows_others && knows_others(key));
                                    })),
      other_headings_(reader_.columns().names) {
    for (std::size_t i = 0; i < other_headings_.size(); ++i) {
        const std::string_view meaning = meaning_of(tabular::column_key(other_headings_[i]), headings);
        if (meaning.empty()) {
            continue;
        }
        if (!columns_.emplace(meaning, i).second) {
            throw BadInput(fmt::format("{}: columns {} and {} both mean {}", path_,
                                       quote(reader_.columns().names[columns_[meaning]]),
                                       quote(other_headings_[i]), meaning));
        }
        other_headings_[i].clear();
    }
}

void Sheet::require(std::string_view column) const {
    if (!has(column)) {
        throw BadInput(fmt::format("{}: there is no column {}", path_, quote(column)));
    }
}

void Sheet::for_each_row(const std::function<void()>& read) {
    constexpr std::size_t most_shown = 20;
    std::vector<std::string> faults;
    std::size_t refused = 0;
    while (reader_.next(row_)) {
        try {
            if (!row_.fault.empty()) {
                throw BadInput(row_.fault);
            }
            read();
        } catch (const BadInput& error) {
            const auto* cell = dynamic_cast<const tabular::BadCell*>(&error);
            const std::string column = cell != nullptr && cell->column()
                                           ? ", column " + reader_.columns().names[*cell->column()]
                                           : "";
            if (++refused <= most_shown) {
                faults.push_back(fmt::format("{}: row {}{}: {}", path_, row_.number, column, error.what()));
            }
        }
    }
    if (refused > most_shown) {
        faults.push_back("and " + counted(refused - most_shown, "more row"));
    }
    if (refused > 0) {
        throw BadInput(join(faults, "\n"));
    }
}

std::optional<std::size_t> Sheet::index_of(std::string_view column) const {
    const auto found = columns_.find(column);
    return found == columns_.end() ? std::nullopt : std::optional(found->second);
}

std::string_view Sheet::cell(std::optional<std::size_t> index) const {
    const std::string_view cell = tabular::without_zero_decimals(row_.cell(index));
    return tabular::is_blank(cell) || cell == "-" ? "" : cell;
}

std::string_view Sheet::text(std::string_view column) const {
    return cell(index_of(column));
}

void Sheet::refuse(std::string_view column, const std::string& cause) const {
    throw tabular::BadCell(index_of(column), cause);
}

std::optional<double> Sheet::number(std::string_view column, double low, double high) const {
    const std::string_view cell = text(column);
    const std::optional<double> value = tabular::parse_decimal(cell);
    if (!cell.empty() && (!value || *value < low || *value > high)) {
        refuse(column, fmt::format("{} is not a number from {} to {}", quote(cell), low, high));
    }
    return value;
}

std::optional<bool> Sheet::flag(std::string_view column) const {
    return tabular::read_flag(text(column), index_of(column));
}

std::optional<Time> Sheet::time(std::string_view column) const {
    const std::string_view cell = text(column);
    const std::optional<double> number = tabular::parse_decimal(cell);
    const std::optional<Time> value = number                ? time_from_number(*number)
                                      : cell.find('-') == 4 ? parse_time(cell)
                                                            : time_from_local_form(cell);
    if (!cell.empty() && !value) {
        refuse(column, quote(cell) + " is not an unambiguous time, such as 2026-01-15 10:20:30");
    }
    return value;
}

std::optional<LatLon> Sheet::position(std::string_view latitude, std::string_view longitude) const {
    const std::optional<double> lat = number(latitude, -90, 90);
    const std::optional<double> lon = number(longitude, -180, 180);
    if (lat.has_value() != lon.has_value()) {
        refuse(lat ? longitude : latitude, "a position needs both latitude and longitude");
    }
    // Logs write 0,0 for "no fix".
    return lat && (*lat != 0 || *lon != 0) ? std::optional(LatLon{*lat, *lon}) : std::nullopt;
}

}  // namespace haligate::lab::testbed
