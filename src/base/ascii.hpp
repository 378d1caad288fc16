#pragma once

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "haligate/base/text.hpp"

namespace haligate {

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr bool is_printable_ascii(char c) {
    return c >= ' ' && c <= '~';
}

/// Printable ASCII, with single spaces between its words, as nearly all text is.
inline bool is_clean_ascii(std::string_view text) {
    char before = ' ';
    for (const char c : text) {
        if (!is_printable_ascii(c) || (c == ' ' && before == ' ')) {
            return false;
        }
        before = c;
    }
    return !text.ends_with(' ');
}

/// Ignoring case.
template <typename Words = std::initializer_list<std::string_view>>
bool is_among(std::string_view word, const Words& words) {
    return std::ranges::any_of(words, [&](std::string_view one) { return equals_ignoring_case(one, word); });
}

}  // namespace haligate
