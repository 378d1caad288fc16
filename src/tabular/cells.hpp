#pragma once

#include <optional>
#include <string_view>

#include "haligate/location/geodetic.hpp"
#include "tabular/row.hpp"

/// What spreadsheets and exports make of a value, undone.
namespace haligate::tabular {

/// Empty, or what databases and GIS programs export for that, such as "NULL".
bool is_blank(std::string_view cell);

/// "12" for the "12.0" or "12,0" of a tool that took the column for numbers. Any other text stays as it is.
/// More zeros may be meant, as in room "3.00", so they go only up to `most_zeros`.
std::string_view without_zero_decimals(std::string_view cell, std::size_t most_zeros = 1);

/// Yes or no, in the usual spellings. Nothing if it is blank or a dash; otherwise throws BadCell.
std::optional<bool> read_flag(std::string_view cell, std::optional<std::size_t> column);

/// A number with a decimal point or a decimal comma, and no thousands separator.
std::optional<double> parse_decimal(std::string_view cell);

// These give nothing for an empty cell, and throw BadCell for a bad one.
std::optional<double> read_decimal(const Row& row, std::optional<std::size_t> column, double low,
                                   double high);
std::optional<LatLon> read_point(const Row& row, std::optional<std::size_t> lat_column,
                                 std::optional<std::size_t> lon_column);

}  // namespace haligate::tabular
