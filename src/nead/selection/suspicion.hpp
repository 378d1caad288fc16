#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "nead/reference_point.hpp"
#include "nead/selection/strays.hpp"
#include "support/workers.hpp"

namespace haligate::nead {

/// Flags points that are repeatedly heard together with far-away ones (ATIS-0700028 6.2.2 and 7.3.1). Any
/// thread may use it, and nothing here blocks. Stop the scheduler before destroying it.
class Suspicion {
public:
    struct Settings {
        /// In how many scans a point must be a stray.
        int strikes = 3;
        double apart_metres = 1000;
    };

    /// How long the queries of one scan may take to arrive.
    static constexpr Duration gathering_time = std::chrono::seconds(1);

    Suspicion(Settings settings, PointLookup& points, Scheduler& scheduler);

    /// A point that was asked for over Nq. Those with one Corr-ID are judged together, a little later.
    void observe(const std::string& corr_id, const PlacedPoint& point);
    /// The strays of one scan.
    void strike(std::span<const Mac> strays);

private:
    void judge_gathered();

    const Settings settings_;
    PointLookup& points_;
    Scheduler& scheduler_;

    std::mutex mutex_;
    std::unordered_map<std::string, std::vector<PlacedPoint>> scans_;
    /// When each of `scans_` is complete, soonest first.
    std::deque<std::pair<Duration, std::string>> due_;
    Timer timer_;
    /// When the newer is full, the older is forgotten.
    std::map<Mac, int> newer_strikes_;
    std::map<Mac, int> older_strikes_;
    Workers worker_;
};

}  // namespace haligate::nead
