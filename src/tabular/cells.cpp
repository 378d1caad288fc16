#include "tabular/cells.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"

namespace haligate::tabular {

bool is_blank(std::string_view cell) {
    return is_among(cell, {"", "<Null>", "NULL", "N/A", "#N/A", "\\N"});
}

std::string_view without_zero_decimals(std::string_view cell, std::size_t most_zeros) {
    const std::size_t mark = cell.find_last_not_of('0');
    if (mark == std::string_view::npos || (cell[mark] != '.' && cell[mark] != ',')) {
        return cell;
    }
    const std::size_t zeros = cell.size() - mark - 1;
    const std::string_view whole = cell.substr(0, mark);
    const bool is_signed = whole.starts_with('-') || whole.starts_with('+');
    return zeros > 0 && zeros <= most_zeros && is_digits(whole.substr(is_signed ? 1 : 0)) ? whole : cell;
}

std::optional<bool> read_flag(std::string_view cell, std::optional<std::size_t> column) {
    if (is_blank(cell) || cell == "-") {
        return std::nullopt;
    }
    const std::string_view word = without_zero_decimals(cell);
    const bool is_yes = is_among(word, {"yes", "y", "true", "t", "1"});
    if (!is_yes && !is_among(word, {"no", "n", "false", "f", "0"})) {
        throw BadCell(column, quote(cell) + " is not yes or no");
    }
    return is_yes;
}

std::optional<double> parse_decimal(std::string_view cell) {
    constexpr std::string_view typeset_minus = "\u2212";
    std::string text(cell);
    if (text.starts_with(typeset_minus)) {
        text.replace(0, typeset_minus.size(), "-");
    }
    std::ranges::replace(text, ',', '.');
    return parse_number(text);
}

std::optional<double> read_decimal(const Row& row, std::optional<std::size_t> column, double low,
                                   double high) {
    const std::string_view cell = row.cell(column);
    const std::optional<double> number = parse_decimal(cell);
    if (!cell.empty() && (!number || *number < low || *number > high)) {
        throw BadCell(column, fmt::format("{} is not a number from {} to {}", quote(cell), low, high));
    }
    return number;
}

std::optional<LatLon> read_point(const Row& row, std::optional<std::size_t> lat_column,
                                 std::optional<std::size_t> lon_column) {
    const std::optional<double> lat = read_decimal(row, lat_column, -90, 90);
    const std::optional<double> lon = read_decimal(row, lon_column, -180, 180);
    if (lat.has_value() != lon.has_value()) {
        throw BadCell(lat ? lon_column : lat_column, "a position needs a latitude and a longitude");
    }
    // Exports write 0,0 for what was never placed.
    return !lat || (*lat == 0 && *lon == 0) ? std::nullopt : std::optional(LatLon{*lat, *lon});
}

}  // namespace haligate::tabular
