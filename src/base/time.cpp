#include "haligate/base/time.hpp"

#include <array>
#include <cmath>

#include <fmt/compile.h>

#include "haligate/base/text.hpp"

namespace haligate {
namespace {

namespace chrono = std::chrono;

/// -1 where the text does not hold that many digits there.
int digits_at(std::string_view text, std::size_t start, std::size_t count) {
    if (text.size() < start + count || !is_digits(text.substr(start, count))) {
        return -1;
    }
    return static_cast<int>(parse_integer(text.substr(start, count)).value_or(-1));
}

std::optional<chrono::minutes> parse_offset(std::string_view text) {
    if (text.empty() || text == "Z" || text == "z") {
        return chrono::minutes(0);
    }
    const bool has_minutes = text.size() == 5 || (text.size() == 6 && text[3] == ':');
    const int hours = digits_at(text, 1, 2);
    const int minutes = has_minutes ? digits_at(text, text.size() - 2, 2) : 0;
    if ((text[0] != '+' && text[0] != '-') || (!has_minutes && text.size() != 3) || hours < 0 || hours > 23 ||
        minutes < 0 || minutes > 59) {
        return std::nullopt;
    }
    return chrono::minutes((text[0] == '-' ? -1 : 1) * (hours * 60 + minutes));
}

}  // namespace

std::optional<Time> to_time(const CalendarTime& calendar) {
    const auto within = [](int value, int low, int high) { return value >= low && value <= high; };
    // Second 60 is a leap second.
    if (!within(calendar.year, 1, 9999) || !within(calendar.month, 1, 12) || !within(calendar.day, 1, 31) ||
        !within(calendar.hour, 0, 23) || !within(calendar.minute, 0, 59) || !within(calendar.second, 0, 60) ||
        !within(calendar.millisecond, 0, 999)) {
        return std::nullopt;
    }
    const chrono::year_month_day date = chrono::year(calendar.year) / calendar.month / calendar.day;
    if (!date.ok()) {
        return std::nullopt;
    }
    return chrono::sys_days(date) + chrono::hours(calendar.hour) + chrono::minutes(calendar.minute) +
           chrono::seconds(calendar.second) + Duration(calendar.millisecond);
}

CalendarTime to_calendar(Time time) {
    const auto midnight = chrono::floor<chrono::days>(time);
    const chrono::year_month_day date(midnight);
    const chrono::hh_mm_ss clock(time - midnight);
    return {static_cast<int>(date.year()),
            static_cast<int>(static_cast<unsigned>(date.month())),
            static_cast<int>(static_cast<unsigned>(date.day())),
            static_cast<int>(clock.hours().count()),
            static_cast<int>(clock.minutes().count()),
            static_cast<int>(clock.seconds().count()),
            static_cast<int>(clock.subseconds().count())};
}

std::optional<Time> parse_time(std::string_view text) {
    text = trim(text);
    if (text.size() < 19 || text[4] != '-' || text[7] != '-' || text[13] != ':' || text[16] != ':' ||
        (text[10] != 'T' && text[10] != 't' && text[10] != ' ')) {
        return std::nullopt;
    }
    CalendarTime calendar{digits_at(text, 0, 4),  digits_at(text, 5, 2),  digits_at(text, 8, 2),
                          digits_at(text, 11, 2), digits_at(text, 14, 2), digits_at(text, 17, 2)};
    text.remove_prefix(19);
    if (text.starts_with('.')) {
        const std::size_t end = std::min(text.find_first_not_of("0123456789", 1), text.size());
        calendar.millisecond = digits_at(std::string(text.substr(1, end - 1)) + "000", 0, 3);
        text.remove_prefix(end);
    }
    const auto local = to_time(calendar);
    const auto offset = parse_offset(text);
    if (!local || !offset) {
        return std::nullopt;
    }
    // The offset can carry it out of the years that can be written, and so stored.
    return to_time(to_calendar(*local - *offset));
}

std::string format_time(Time time) {
    const CalendarTime c = to_calendar(time);
    return fmt::format(FMT_COMPILE("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z"), c.year, c.month, c.day, c.hour,
                       c.minute, c.second,
                       c.millisecond == 0 ? "" : fmt::format(FMT_COMPILE(".{:03}"), c.millisecond));
}

std::optional<Duration> parse_duration(std::string_view text) {
    static constexpr std::array<std::pair<std::string_view, double>, 7> units{
        {{"ms", 1}, {"min", 60e3}, {"s", 1e3}, {"m", 60e3}, {"h", 3600e3}, {"d", 86400e3}, {"", 1e3}}};
    constexpr double century_ms = 100 * 365 * 86400e3;
    text = trim(text);
    for (const auto& [suffix, milliseconds] : units) {
        if (text.ends_with(suffix)) {
            const auto count = parse_number(text.substr(0, text.size() - suffix.size()));
            if (count && *count >= 0 && *count * milliseconds <= century_ms) {
                return Duration(std::llround(*count * milliseconds));
            }
        }
    }
    return std::nullopt;
}

}  // namespace haligate
