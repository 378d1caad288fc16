#include "psap/presence/rates.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/sip/message.hpp"

namespace haligate::psap::presence {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::array<std::pair<std::string_view, std::optional<double> Rates::*>, 3> parameters{
    {{"max-rate", &Rates::max}, {"min-rate", &Rates::min}, {"adaptive-min-rate", &Rates::adaptive_min}}};

/// A minimum rate is aimed a little high, so that delays on the way do not take it below what was asked.
constexpr double haste = 0.95;
/// The adaptive rate's period, as the number of notifications that it should hold.
constexpr std::size_t usual_count = 50;
/// However busy the period was, the next notification is put off by at most four intervals.
constexpr std::size_t highest_count = 4 * usual_count;

Duration time_for(double notifications, double rate) {
    return std::chrono::ceil<Duration>(Seconds(notifications / rate));
}

}  // namespace

Rates Rates::read(std::string_view event) {
    Rates rates;
    for (const auto& [name, member] : parameters) {
        if (const auto text = net::sip::parameter(event, name)) {
            const double rate = parse_number(*text).value_or(0);
            if (rate < 1e-10 || rate >= 100) {
                throw BadInput(fmt::format("{} must be above 0 and below 100, not {}", name, quote(*text)));
            }
            rates.*member = rate;
        }
    }
    return rates;
}

std::string Rates::text() const {
    std::string text;
    for (const auto& [name, member] : parameters) {
        if (const std::optional<double> rate = this->*member) {
            text += fmt::format(";{}={}", name, format_number(*rate, 10));
        }
    }
    return text;
}

void Pacer::set(Rates asked, Duration now, Duration remaining) {
    if (asked.max) {
        // A maximum that would allow nothing before the end is raised (RFC 6446 clause 5.3).
        asked.max = std::max(*asked.max, 1 / std::max(Seconds(remaining).count(), 1.0));
        for (std::optional<double>* minimum : {&asked.min, &asked.adaptive_min}) {
            if (*minimum > asked.max) {
                *minimum = asked.max;
            }
        }
    }
    if (asked.adaptive_min != rates_.adaptive_min) {
        // It starts as if it had always been kept.
        history_.clear();
        for (std::size_t age = usual_count; asked.adaptive_min && age > 0; --age) {
            history_.push_back(now - time_for(static_cast<double>(age), *asked.adaptive_min));
        }
    }
    rates_ = asked;
}

void Pacer::count_notification(Duration now) {
    last_ = now;
    if (rates_.adaptive_min) {
        history_.push_back(now);
        const Duration period_start = now - time_for(usual_count, *rates_.adaptive_min);
        while (history_.front() <= period_start || history_.size() > highest_count) {
            history_.pop_front();
        }
    }
}

Duration Pacer::earliest() const {
    // The clock is read in whole milliseconds, so the last may have gone up to one later than it says.
    return rates_.max ? last_ + time_for(1, *rates_.max) + Duration(1) : last_;
}

std::optional<Duration> Pacer::latest() const {
    if (!rates_.min && !rates_.adaptive_min) {
        return std::nullopt;
    }
    Duration wait = rates_.min ? time_for(haste, *rates_.min) : Duration::max();
    if (rates_.adaptive_min) {
        // RFC 6446's count / (rate² × period), where period = usual_count / rate.
        const auto count = static_cast<double>(history_.size());
        wait = std::min(wait, time_for(haste * count / usual_count, *rates_.adaptive_min));
    }
    return std::max(last_ + wait, earliest());
}

}  // namespace haligate::psap::presence
