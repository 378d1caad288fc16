#include "tabular/refused_rows.hpp"

#include <fmt/core.h>

#include "tabular/csv_writer.hpp"

namespace haligate::tabular {
namespace {

constexpr std::string_view cause_heading = "Refused because";

}  // namespace

RefusedRows::RefusedRows(const Columns& columns)
    : columns_(columns), cause_column_(columns.find({cause_heading})) {}

std::string RefusedRows::message(std::size_t row_number, std::optional<std::size_t> column,
                                 std::string_view cause) const {
    return fmt::format("row {}{}: {}", row_number, column ? ", column " + columns_.names[*column] : "",
                       cause);
}

std::string RefusedRows::header() const {
    return std::string(byte_order_mark) + line(columns_.names, std::string(cause_heading));
}

std::string RefusedRows::line(std::vector<std::string> cells, std::string message) const {
    (cause_column_ ? cells[*cause_column_] : cells.emplace_back()) = std::move(message);
    return csv_line(cells);
}

}  // namespace haligate::tabular
