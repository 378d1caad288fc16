#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tabular/row.hpp"

namespace haligate::tabular {

/// The lines of a CSV file of refused rows, which can be corrected and imported in its turn.
class RefusedRows {
public:
    explicit RefusedRows(const Columns& columns);

    /// "row 7, column Floor: " and the cause.
    std::string message(std::size_t row_number, std::optional<std::size_t> column,
                        std::string_view cause) const;
    std::string header() const;
    std::string line(std::vector<std::string> cells, std::string message) const;

private:
    const Columns& columns_;
    /// A file of refused rows that comes back has the column already.
    std::optional<std::size_t> cause_column_;
};

}  // namespace haligate::tabular
