#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haligate {

// Case and white space here are ASCII's, as in protocol tokens. See unicode.hpp for people's text.

std::string_view trim(std::string_view text);
std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);
bool equals_ignoring_case(std::string_view a, std::string_view b);
bool starts_ignoring_case(std::string_view text, std::string_view prefix);
/// False for the empty string.
bool is_digits(std::string_view text);

/// The pieces between any of the separators, leaving out empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t\r\n");
/// Joins the pieces that are not empty.
std::string join(const std::vector<std::string>& pieces, std::string_view separator);

/// The whole text, less padding, as a finite number.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);
/// Plain decimal notation with no trailing zeros, rounded to at most `decimals` places.
std::string format_number(double value, int decimals);
/// The same, but rounded up, as an uncertainty must be.
std::string format_number_up(double value, int decimals);

/// Lower-case digit pairs, with `separator` between them.
std::string to_hex(std::string_view bytes, std::string_view separator = "");
/// Reads digit pairs in either case, skipping white space and colons.
std::optional<std::string> from_hex(std::string_view text);

/// Insertions, deletions, substitutions and swaps of neighbours that turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// Someone else's text in quotes, shortened and made safe to show in a message.
std::string quote(std::string_view text);

}  // namespace haligate
