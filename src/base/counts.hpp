#pragma once

#include <concepts>
#include <string>
#include <string_view>

namespace haligate {

/// "12,345"
std::string grouped(std::integral auto number) {
    std::string digits = std::to_string(number);
    const std::size_t first_group = digits.starts_with('-') ? 4 : 3;
    for (std::size_t end = digits.size(); end > first_group; end -= 3) {
        digits.insert(end - 3, ",");
    }
    return digits;
}

/// "1 row", "12,345 rows". Give `plural` if it takes more than an s, or if a verb follows: "rows are".
std::string counted(std::integral auto number, std::string_view singular, std::string_view plural = "") {
    std::string text = grouped(number) + ' ';
    if (number == 1) {
        return text.append(singular);
    }
    return plural.empty() ? text.append(singular).append("s") : text.append(plural);
}

}  // namespace haligate
