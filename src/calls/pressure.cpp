#include "calls/pressure.hpp"

#include <algorithm>

namespace haligate::calls {
namespace {

using std::chrono::seconds;

struct Threshold {
    int times_tolerated;
    Duration lasting;
};

constexpr std::array<Threshold, ranks.size()> thresholds{{{1, seconds(2)}, {3, seconds(3)}, {8, seconds(4)}}};
constexpr Duration calm = seconds(1);
/// So that one long task cannot pass for a lasting queue.
constexpr Duration most_for_one_sample = seconds(1);

}  // namespace

std::optional<Rank> Pressure::observe(Duration wait, Duration elapsed, Duration shed_wait) {
    std::optional<Rank> highest;
    for (std::size_t i = 0; i < ranks.size(); ++i) {
        Gauge& gauge = gauges_.at(i);
        const Duration limit = tolerated_ * thresholds.at(i).times_tolerated;
        // First bids must not go on suffering for a flood that the lower ranks absorb.
        const Duration lingering = ranks.at(i) == Rank::first_bid ? wait : std::max(wait, shed_wait);
        const bool contradicts = gauge.is_shedding ? lingering * 2 < limit : wait > limit;
        gauge.contradicted =
            contradicts ? gauge.contradicted + std::min(elapsed, most_for_one_sample) : Duration();
        if (gauge.contradicted >= (gauge.is_shedding ? calm : thresholds.at(i).lasting)) {
            gauge = {.is_shedding = !gauge.is_shedding};
        }
        highest = gauge.is_shedding ? ranks.at(i) : highest;
    }
    return highest;
}

}  // namespace haligate::calls
