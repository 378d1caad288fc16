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

/// Runs a paced load. `limit` is for the 99th percentile, in milliseconds; a baseline has none.
Finding latency_of(const Bench& bench, const std::string& what, std::optional<double> limit,
                   const std::function<std::vector<Wait>()>& load);

/// Loads the server flat out for that long, leaves it at rest, and gives the rate.
using TopRate = std::function<double(double seconds)>;

/// A shared machine may halve its speed at any moment, which turns half of the top rate into all of it. So
/// the top rate is found before and after, and the measurement is made again if they differ, whatever it
/// found.
void state_when_steady(Bench& bench, const TopRate& top_rate,
                       const std::function<Finding(double top_rate)>& measure);

}  // namespace haligate::bench
