#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace haligate::tabular {

/// Start a file with this, or Excel takes UTF-8 for a legacy code page.
inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// One line of RFC 4180 CSV, with its CRLF. A cell that a spreadsheet would run as a formula gets an
/// apostrophe before it, which Reader takes off again.
std::string csv_line(const std::vector<std::string>& cells);

}  // namespace haligate::tabular
