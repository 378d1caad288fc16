#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "haligate/base/time.hpp"

namespace haligate::psap::presence {

/// Notifications a second (RFC 6446).
struct Rates {
    std::optional<double> max;
    std::optional<double> min;
    std::optional<double> adaptive_min;

    /// From an Event header. Throws BadInput for a value that is not above 0 and below 100.
    static Rates read(std::string_view event);
    /// As parameters, each after a semicolon.
    std::string text() const;

    bool operator==(const Rates&) const = default;
};

/// When a subscription's next NOTIFY may go, and when it must. Times are a scheduler's uptime.
class Pacer {
public:
    /// `remaining` is how long the subscription has to live.
    void set(Rates asked, Duration now, Duration remaining);
    /// Those in force, which may differ from those asked for.
    const Rates& rates() const { return rates_; }

    void count_notification(Duration now);
    Duration earliest() const;
    /// Nothing without a minimum rate.
    std::optional<Duration> latest() const;

private:
    Rates rates_;
    Duration last_{};
    /// With an adaptive rate, the notifications of the last period.
    std::deque<Duration> history_;
};

}  // namespace haligate::psap::presence
