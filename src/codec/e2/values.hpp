#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "haligate/codec/e2.hpp"

/// The contents of E2's parameters. Each reader throws BadInput with the cause.
namespace haligate::e2 {

int read_octet(std::string_view content);

/// The enumerator that a table of Wire gives this code.
template <typename Enum, std::size_t Count>
std::optional<Enum> with_code(int code, const std::array<std::uint8_t, Count>& codes) {
    const auto found = std::ranges::find(codes, code);
    return found == codes.end() ? std::nullopt : std::optional(static_cast<Enum>(found - codes.begin()));
}

bool fits_digits(std::string_view digits);
bool is_digits_header(std::string_view octets);
std::string write_digits(std::string_view digits, std::string_view header, const Wire& wire);
std::string read_digits(std::string_view content);

/// The time itself, unless it lies outside the years that the format has.
Time nearest_sendable(Time time, const Wire& wire);
std::string write_time(Time time, const Wire& wire);
Time read_time(std::string_view content);

bool is_marked_unavailable(std::string_view content);
std::string write_position(const std::optional<Position>& position, const Wire& wire);
std::optional<Position> read_position(std::string_view content);

inline constexpr double latitude_step = 90.0 / (1U << 23U);
inline constexpr double longitude_step = 360.0 / (1U << 24U);

}  // namespace haligate::e2
