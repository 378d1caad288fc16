#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace haligate {

using Duration = std::chrono::milliseconds;
using Time = std::chrono::sys_time<Duration>;

/// A date and time of day in UTC.
struct CalendarTime {
    int year = 1970;
    int month = 1;
    int day = 1;
    int hour = 0;
    int minute = 0;
    int second = 0;
    int millisecond = 0;
};

/// Nothing if there is no such date or time.
std::optional<Time> to_time(const CalendarTime& calendar);
CalendarTime to_calendar(Time time);

/// Reads RFC 3339. A time without an offset is taken as UTC.
std::optional<Time> parse_time(std::string_view text);
/// "2026-01-15T10:20:30Z", with milliseconds only where there are some.
std::string format_time(Time time);

/// Reads "500ms", "8s", "1.5m", "2h" or "30d". A bare number counts seconds.
std::optional<Duration> parse_duration(std::string_view text);

}  // namespace haligate
