#include "haligate/base/text.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include <fmt/core.h>

namespace haligate {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";

bool is_white_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

char lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

char upper(char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}

template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) {
        text.remove_prefix(1);
    }
    Number value{};
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end()) {
        return std::nullopt;
    }
    return value;
}

}  // namespace

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_white_space(text.back())) {
        text.remove_suffix(1);
    }
    while (!text.empty() && is_white_space(text.front())) {
        text.remove_prefix(1);
    }
    return text;
}

std::string to_upper(std::string_view text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), upper);
    return result;
}

std::string to_lower(std::string_view text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), lower);
    return result;
}

bool equals_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, [](char x, char y) { return lower(x) == lower(y); });
}

bool starts_ignoring_case(std::string_view text, std::string_view prefix) {
    return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

bool is_digits(std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    // A table, because find_first_of() searches the separators afresh for each character.
    std::bitset<256> separates;
    for (const char c : separators) {
        separates[static_cast<unsigned char>(c)] = true;
    }
    const auto is_separator = [&](char c) -> bool { return separates[static_cast<unsigned char>(c)]; };
    constexpr std::size_t usual_count = 8;
    std::vector<std::string_view> pieces;
    for (const auto* start = text.begin();
         (start = std::find_if_not(start, text.end(), is_separator)) != text.end();) {
        const auto* const end = std::find_if(start, text.end(), is_separator);
        pieces.reserve(usual_count);
        pieces.emplace_back(std::exchange(start, end), end);
    }
    return pieces;
}

std::string join(const std::vector<std::string>& pieces, std::string_view separator) {
    std::string result;
    for (const std::string& piece : pieces) {
        if (!piece.empty() && !result.empty()) {
            result += separator;
        }
        result += piece;
    }
    return result;
}

std::optional<double> parse_number(std::string_view text) {
    const auto value = parse_whole<double>(text);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
    return parse_whole<std::int64_t>(text);
}

std::string format_number(double value, int decimals) {
    if (std::abs(value) < 1e15 && value == std::trunc(value)) {
        return std::to_string(static_cast<std::int64_t>(value));
    }
    std::array<char, 512> digits;  // the largest double has 309 before its point
    std::string_view text(
        digits.data(),
        std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr);
    if (text.find('.') != std::string_view::npos) {
        text = text.substr(0, text.find_last_not_of('0') + 1);
        text.remove_suffix(text.ends_with('.') ? 1 : 0);
    }
    return std::string(text == "-0" ? "0" : text);
}

std::string format_number_up(double value, int decimals) {
    // 850.24 is a hair more than that as a double, which is no reason to write 850.25.
    constexpr double representation_error = 1e-6;
    const double scale = std::pow(10.0, decimals);
    return format_number(std::ceil(value * scale - representation_error) / scale, decimals);
}

std::string to_hex(std::string_view bytes, std::string_view separator) {
    std::string text;
    for (const char byte : bytes) {
        if (!text.empty()) {
            text += separator;
        }
        text += hex_digits[static_cast<unsigned char>(byte) >> 4U];
        text += hex_digits[static_cast<unsigned char>(byte) & 0xFU];
    }
    return text;
}

std::optional<std::string> from_hex(std::string_view text) {
    std::string bytes;
    for (const std::string_view run : split(text, " \t\r\n:")) {
        if (run.size() % 2 != 0) {
            return std::nullopt;
        }
        for (std::size_t i = 0; i < run.size(); i += 2) {
            const std::size_t high = hex_digits.find(lower(run[i]));
            const std::size_t low = hex_digits.find(lower(run[i + 1]));
            if (high == std::string_view::npos || low == std::string_view::npos) {
                return std::nullopt;
            }
            bytes += static_cast<char>(high << 4U | low);
        }
    }
    return bytes;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> two_above(b.size() + 1);
    std::vector<std::size_t> above(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        two_above.swap(above);
        above.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], two_above[j - 2] + 1);
            }
        }
    }
    return row.back();
}

}  // namespace haligate
