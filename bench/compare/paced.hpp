#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bench.hpp"

/// Measurements at a fixed share of a server's top rate.
namespace haligate::bench {

struct Finding {
    std::string what;
    std::string result;
    std::string target;
    bool is_met = true;
};

/// Loads the server flat out for that long, lets it catch up, and gives the rate.
using TopRate = std::function<double(double seconds)>;

/// A shared machine may halve its speed at any moment, which turns half of the top rate into all of it. So
/// the top rate is found before and after, and the measurement is made again if they differ, whatever it
/// found.
void state_when_steady(Bench& bench, const TopRate& top_rate,
                       const std::function<Finding(double top_rate)>& measure);

struct PacedLoad {
    std::string name;
    TopRate top_rate;
    /// Sends on a fixed schedule.
    std::function<std::vector<Wait>(double rate, double seconds)> run;
};

/// For the 99th percentile, in milliseconds.
inline constexpr double usual_limit = 2;

/// A baseline has no limit.
void measure_at_half_rate(Bench& bench, const PacedLoad& load, std::optional<double> limit);

/// The same, while rebids wait at the gateway and an import shares its core and its data. Finding the top
/// rate may replace the site.
void measure_beside_other_work(Bench& bench, const PacedLoad& load, const std::function<Site&()>& site);

}  // namespace haligate::bench
