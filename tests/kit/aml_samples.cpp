#include "kit/aml_samples.hpp"

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::kit {

std::string aml_text(std::string_view latitude, int radius, Time taken) {
    const CalendarTime at = to_calendar(taken);
    const std::string text = fmt::format(
        "A\"ML=1;lt={};lg=-0.50000;rd={};top={}{:02}{:02}{:02}{:02}{:02};lc=68;pm=G;si=001010000000000;"
        "ei=350000012345678;mcc=208;mnc=01;ml=",
        latitude, radius, at.year, at.month, at.day, at.hour, at.minute, at.second);
    return text + std::to_string(text.size() + 3);
}

std::string packed_septets(std::string_view text) {
    std::string octets((text.size() * 7 + 7) / 8, '\0');
    for (std::size_t bit = 0; bit < text.size() * 7; ++bit) {
        octets[bit / 8] = static_cast<char>(octets[bit / 8] | (text[bit / 7] >> bit % 7 & 1) << bit % 8);
    }
    return octets;
}

std::string smpp_pdu(std::uint32_t command, std::uint32_t status, std::uint32_t sequence,
                     std::string_view body) {
    return from_hex(fmt::format("{:08x}{:08x}{:08x}{:08x}", 16 + body.size(), command, status, sequence))
        .value()
        .append(body);
}

std::string deliver_sm(std::uint32_t sequence, std::string_view sender, std::string_view user_data,
                       bool has_header) {
    const std::string body =
        fmt::format("00 0101 {}00 0001 31313200 {} 0000 00 00 0000 {} 00 {:02x} {}", to_hex(sender),
                    has_header ? "40" : "00", has_header ? "04" : "00", user_data.size(), to_hex(user_data));
    return smpp_pdu(0x05, 0, sequence, from_hex(body).value());
}

}  // namespace haligate::kit
