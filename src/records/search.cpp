#include "records/search.hpp"

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::records {

std::optional<Time> parse_moment(std::string_view typed) {
    const std::string text(trim(typed));
    for (const char* rest : {"", ":00", "T00:00:00"}) {
        if (const std::optional<Time> time = parse_time(text + rest)) {
            return time;
        }
    }
    return std::nullopt;
}

std::string search_key(std::string_view typed) {
    typed = trim(typed);
    std::string digits(typed.substr(starts_ignoring_case(typed, "tel:") ? 4 : 0));
    std::erase_if(digits,
                  [](char c) { return std::string_view(" +-.()*").find(c) != std::string_view::npos; });
    if (!is_digits(digits)) {
        return from_hex(typed) ? to_lower(typed) : std::string(typed);
    }
    if (digits.size() < 4) {
        throw BadInput("give at least the last four digits of the number");
    }
    // A number may be kept with or without its country code or trunk prefix. An IMSI or IMEI is longer.
    constexpr std::size_t shortest_imei = 14;
    const bool has_prefix = digits.size() >= 10 && digits.size() < shortest_imei;
    if (has_prefix) {
        const bool is_north_american = digits.size() == 10 ? digits[0] != '0' : digits[0] == '1';
        digits.erase(0, digits.size() - (is_north_american ? 10 : 9));
    }
    return digits;
}

}  // namespace haligate::records
