#include "haligate/location/scan.hpp"

#include <charconv>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate {

std::optional<Mac> parse_mac(std::string_view text) {
    constexpr std::size_t digit_count = 12;
    const std::vector<std::string_view> groups = split(trim(text), ":-. ");
    if (groups.empty() || digit_count % groups.size() != 0 || groups.size() == digit_count) {
        return std::nullopt;
    }
    const std::size_t width = digit_count / groups.size();
    Mac mac;
    for (const std::string_view group : groups) {
        // Some tools leave out an octet's leading zero, as in "0:1b:63:84:45:e6".
        const bool fits = group.size() == width || (width == 2 && group.size() == 1);
        std::uint64_t value = 0;
        if (!fits || std::from_chars(group.begin(), group.end(), value, 16).ptr != group.end()) {
            return std::nullopt;
        }
        mac.bits = mac.bits << (4 * width) | value;
    }
    return mac;
}

std::string format_mac(Mac mac) {
    const auto octet = [&](unsigned index) { return mac.bits >> (40 - 8 * index) & 0xFFU; };
    return fmt::format("{:02X}-{:02X}-{:02X}-{:02X}-{:02X}-{:02X}", octet(0), octet(1), octet(2), octet(3),
                       octet(4), octet(5));
}

}  // namespace haligate
