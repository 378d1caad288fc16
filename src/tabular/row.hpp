#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/base/error.hpp"

namespace haligate::tabular {

/// A heading as its letters and digits alone, in lower case: "Add_Number" and "ADD NUMBER" give "addnumber".
std::string column_key(std::string_view heading);

/// A reader that knows this heading gets each GeoJSON feature's geometry under it, as JSON of any kind.
inline constexpr std::string_view geometry_column = "geometry";

/// The headings of a file, as they were typed.
struct Columns {
    std::vector<std::string> names;

    /// The column of the first of these names that the file has, compared by column_key(). Throws BadInput
    /// if two columns bear that name.
    std::optional<std::size_t> find(std::initializer_list<std::string_view> any_of) const;
};

struct Row {
    /// As the user sees it: the spreadsheet's row, or the count of GeoJSON features, from 1.
    std::size_t number = 0;
    /// One for each column. Each is one trimmed line of UTF-8, without a spreadsheet's ="..." or apostrophe.
    std::vector<std::string> cells;
    /// Why the row as a whole cannot be trusted, such as more cells than headings. Refuse such a row.
    std::string fault;
    /// The columns whose cells a workbook holds as numbers, which may not be what was typed.
    std::vector<std::size_t> numeric_columns;

    /// Empty for a column that the file lacks.
    std::string_view cell(std::optional<std::size_t> column) const {
        return column ? std::string_view(cells[*column]) : std::string_view();
    }
};

/// Refuses a row for what one of its cells holds.
class BadCell : public BadInput {
public:
    BadCell(std::optional<std::size_t> column, const std::string& cause) : BadInput(cause), column_(column) {}
    std::optional<std::size_t> column() const { return column_; }

private:
    std::optional<std::size_t> column_;
};

}  // namespace haligate::tabular
