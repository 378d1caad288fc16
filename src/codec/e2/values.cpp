#include "codec/e2/values.hpp"

#include <cstdlib>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::e2 {
namespace {

constexpr std::size_t digits_header_size = 3;
constexpr std::size_t most_digits = 32;
constexpr unsigned bcd = 1;
constexpr unsigned ia5 = 2;

constexpr int first_binary_year = 2000;
constexpr Duration time_step{100};

constexpr std::uint32_t seven_bits = 0x7F;
constexpr std::uint32_t coordinate_sign = 1U << 23U;
constexpr std::uint32_t altitude_sign = 1U << 15U;

unsigned octet_at(std::string_view content, std::size_t index) {
    return static_cast<unsigned char>(content.at(index));
}

unsigned encoding_of(std::string_view header) {
    return octet_at(header, 2) & 0xFU;
}

std::uint32_t with_sign_bit(int value, std::uint32_t sign) {
    return (value < 0 ? sign : 0) | static_cast<std::uint32_t>(std::abs(value));
}

int from_sign_bit(std::uint32_t bits, std::uint32_t sign) {
    return ((bits & sign) != 0 ? -1 : 1) * static_cast<int>(bits & (sign - 1));
}

/// X.680's GeneralizedTime, which is RFC 3339 without the punctuation.
std::optional<Time> read_text_time(std::string_view text) {
    if (text.size() < 14) {
        return std::nullopt;
    }
    return parse_time(fmt::format("{}-{}-{}T{}:{}:{}", text.substr(0, 4), text.substr(4, 2),
                                  text.substr(6, 2), text.substr(8, 2), text.substr(10, 2), text.substr(12)));
}

std::optional<Time> read_binary_time(std::string_view content) {
    const std::optional<Time> midnight =
        to_time({first_binary_year + static_cast<int>(octet_at(content, 0)),
                 static_cast<int>(octet_at(content, 1)), static_cast<int>(octet_at(content, 2))});
    const Duration since = time_step * from_big_endian(content.substr(3));
    // A leap second makes a day one second longer.
    const bool is_within_day = since < std::chrono::days(1) + std::chrono::seconds(1);
    return midnight && is_within_day ? std::optional(*midnight + since) : std::nullopt;
}

}  // namespace

int read_octet(std::string_view content) {
    if (content.size() != 1) {
        throw BadInput(fmt::format("it has {} octets instead of one", content.size()));
    }
    return static_cast<int>(octet_at(content, 0));
}

bool fits_digits(std::string_view digits) {
    return is_digits(digits) && digits.size() <= most_digits;
}

bool is_digits_header(std::string_view octets) {
    return octets.size() == digits_header_size && (encoding_of(octets) == bcd || encoding_of(octets) == ia5);
}

std::string write_digits(std::string_view digits, std::string_view header, const Wire& wire) {
    if (!fits_digits(digits)) {
        throw BadInput(fmt::format("{} is not a number of up to {} digits", quote(digits), most_digits));
    }
    std::string content = std::string(header) + static_cast<char>(digits.size());
    if (encoding_of(header) == ia5) {
        return content.append(digits);
    }
    for (std::size_t i = 0; i < digits.size(); i += 2) {
        const int later = i + 1 < digits.size() ? digits[i + 1] - '0' : wire.digits.filler;
        content += static_cast<char>(later << 4U | (digits[i] - '0'));
    }
    return content;
}

std::string read_digits(std::string_view content) {
    if (content.size() <= digits_header_size) {
        throw BadInput("it ends before its count of digits");
    }
    const std::size_t count = octet_at(content, digits_header_size);
    const std::string_view packed = content.substr(digits_header_size + 1);
    const bool is_text = encoding_of(content) == ia5;
    if (count > most_digits || count > packed.size() * (is_text ? 1 : 2)) {
        throw BadInput(
            fmt::format("it claims {} in {}", counted(count, "digit"), counted(packed.size(), "octet")));
    }
    std::string digits;
    for (std::size_t i = 0; i < count; ++i) {
        digits +=
            is_text ? packed[i] : static_cast<char>('0' + (octet_at(packed, i / 2) >> (i % 2 * 4) & 0xFU));
    }
    if (count > 0 && !is_digits(digits)) {
        throw BadInput("it holds something other than decimal digits");
    }
    return digits;
}

Time nearest_sendable(Time time, const Wire& wire) {
    const int first_year = wire.text_time ? 1 : first_binary_year;
    const int last_year = wire.text_time ? 9999 : first_binary_year + 255;
    return std::clamp(time, to_time({first_year}).value(),
                      to_time({last_year, 12, 31, 23, 59, 59, 999}).value());
}

std::string write_time(Time time, const Wire& wire) {
    time = nearest_sendable(time, wire);
    const CalendarTime c = to_calendar(time);
    if (wire.text_time) {
        return fmt::format("{:04}{:02}{:02}{:02}{:02}{:02}Z", c.year, c.month, c.day, c.hour, c.minute,
                           c.second);
    }
    const auto steps = (time - std::chrono::floor<std::chrono::days>(time)) / time_step;
    return to_big_endian(c.year - first_binary_year, 1) + to_big_endian(c.month, 1) +
           to_big_endian(c.day, 1) + to_big_endian(static_cast<std::uint32_t>(steps), 3);
}

Time read_time(std::string_view content) {
    const bool is_binary = content.size() >= 4 && content.size() <= 6;
    const std::optional<Time> time = is_binary ? read_binary_time(content) : read_text_time(content);
    if (!time) {
        throw BadInput("there is no such date or time");
    }
    return *time;
}

bool is_marked_unavailable(std::string_view content) {
    return !content.empty() && (octet_at(content, 0) >> 2U & 3U) == 2;
}

std::string write_position(const std::optional<Position>& position, const Wire& wire) {
    if (!position) {
        return wire.position_not_available;
    }
    const Position& p = *position;
    std::string content =
        to_big_endian(wire.screening, 1) +
        to_big_endian((wire.extension_bit ? 0x80U : 0) | static_cast<unsigned>(p.shape), 1) +
        to_big_endian(with_sign_bit(p.latitude, coordinate_sign), 3) + to_big_endian(p.longitude, 3);
    if (p.shape == Position::Shape::point) {
        return content;
    }
    content += to_big_endian(p.uncertainty, 1);
    if (p.shape == Position::Shape::circle_with_altitude) {
        content += to_big_endian(with_sign_bit(p.altitude, altitude_sign), 2) +
                   to_big_endian(p.altitude_uncertainty, 1);
    }
    return content + to_big_endian(p.confidence, 1);
}

std::optional<Position> read_position(std::string_view content) {
    static constexpr std::array<std::size_t, 3> sizes{8, 10, 13};
    if (is_marked_unavailable(content)) {
        return std::nullopt;
    }
    const unsigned shape = content.size() < 2 ? 0 : octet_at(content, 1) & seven_bits;
    if (shape >= sizes.size()) {
        throw BadInput(fmt::format("shape {} is not one of E2's", shape));
    }
    if (content.size() != sizes.at(shape)) {
        throw BadInput(fmt::format("shape {} has {} octets, not {}", shape, sizes.at(shape), content.size()));
    }
    const auto code_at = [&](std::size_t index) {
        return static_cast<int>(octet_at(content, index) & seven_bits);
    };
    const std::uint32_t longitude = from_big_endian(content.substr(5, 3));
    Position p{.shape = static_cast<Position::Shape>(shape),
               .latitude = from_sign_bit(from_big_endian(content.substr(2, 3)), coordinate_sign),
               .longitude = static_cast<std::int32_t>(longitude - 2 * (longitude & coordinate_sign))};
    if (p.shape != Position::Shape::point) {
        p.uncertainty = code_at(8);
        p.confidence = code_at(content.size() - 1);
    }
    if (p.shape == Position::Shape::circle_with_altitude) {
        p.altitude = from_sign_bit(from_big_endian(content.substr(9, 2)), altitude_sign);
        p.altitude_uncertainty = code_at(11);
    }
    return p;
}

}  // namespace haligate::e2
