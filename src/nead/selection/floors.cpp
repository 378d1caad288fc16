#include "nead/selection/floors.hpp"

#include <algorithm>
#include <string>

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"

namespace haligate::nead {
namespace {

struct Reading {
    std::optional<double> number;
    bool ground = false;
    bool below_ground = false;
    bool mezzanine = false;

    bool is_plain(double wanted) const { return number == wanted && !below_ground && !mezzanine; }
};

/// "B1" gives "b" and "1". A hyphen is a minus sign only where it begins a word.
std::vector<std::string> tokens_of(std::string_view label) {
    std::vector<std::string> tokens;
    char before = ' ';
    for (const char c : to_lower(label)) {
        const bool is_sign = c == '-' && before == ' ';
        if (!is_sign && std::string_view(" -.,#/").find(c) != std::string_view::npos) {
            before = c == '-' ? '.' : ' ';
            continue;
        }
        if (before == ' ' || before == '.' || (before != '-' && is_digit(before) != is_digit(c))) {
            tokens.emplace_back();
        }
        tokens.back() += c;
        before = c;
    }
    return tokens;
}

Reading read_label(std::string_view label, const SelectionRules::FloorWords& words) {
    Reading reading;
    for (const std::string& token : tokens_of(label)) {
        const auto is_in = [&](const auto& list) { return std::ranges::find(list, token) != list.end(); };
        std::optional<double> number = parse_integer(token);
        if (is_in(words.ordinals)) {
            number = std::ranges::find(words.ordinals, token) - words.ordinals.begin() + 1;
        }
        if (number && !reading.number) {
            reading.number = number;
        } else if (is_in(words.ground)) {
            reading.ground = true;
        } else if (is_in(words.below_ground)) {
            reading.below_ground = true;
        } else if (is_in(words.mezzanine)) {
            reading.mezzanine = true;
        } else if (token != "-" && !is_in(words.ignored)) {
            return {};
        }
    }
    return reading;
}

std::optional<double> storey_of(const Reading& reading, double ground) {
    if (reading.below_ground) {
        return ground - reading.number.value_or(1);
    }
    if (reading.mezzanine) {
        return reading.number.value_or(ground) + 0.5;
    }
    return reading.ground && !reading.number ? ground : reading.number;
}

}  // namespace

std::vector<std::optional<double>> storeys_of(const std::vector<std::string_view>& labels,
                                              const SelectionRules::FloorWords& words) {
    std::vector<Reading> readings;
    bool has_zero = false;
    bool has_one = false;
    bool has_ground = false;
    for (const std::string_view label : labels) {
        const Reading& reading = readings.emplace_back(read_label(label, words));
        has_zero |= reading.is_plain(0);
        has_one |= reading.is_plain(1);
        has_ground |= reading.ground && !reading.below_ground && !reading.number;
    }
    const double ground = has_zero || (has_ground && has_one) ? 0 : 1;
    std::vector<std::optional<double>> storeys(readings.size());
    std::ranges::transform(readings, storeys.begin(), [&](const Reading& r) { return storey_of(r, ground); });
    return storeys;
}

}  // namespace haligate::nead
