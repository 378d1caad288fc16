#include "tabular/cells.hpp"

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"
#include "tabular/row.hpp"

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

}  // namespace haligate::tabular
