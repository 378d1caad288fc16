#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace haligate {

/// Up to four octets as an unsigned number, most significant first.
inline std::uint32_t from_big_endian(std::string_view octets) {
    std::uint32_t value = 0;
    for (const char octet : octets) {
        value = value << 8U | static_cast<unsigned char>(octet);
    }
    return value;
}

/// The low `count` octets of the number, up to four.
inline std::string to_big_endian(std::uint32_t value, std::size_t count) {
    std::string octets(count, '\0');
    for (; count > 0; value >>= 8U) {
        octets[--count] = static_cast<char>(value & 0xFFU);
    }
    return octets;
}

}  // namespace haligate
