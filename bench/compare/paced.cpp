#include "paced.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace haligate::bench {
namespace {

std::vector<double> sorted_milliseconds(const std::vector<Wait>& waits) {
    std::vector<double> times(waits.size());
    std::ranges::transform(waits, times.begin(), &Wait::milliseconds);
    std::ranges::sort(times);
    return times;
}

double percentile(const std::vector<double>& sorted, std::size_t percent) {
    return sorted.at(sorted.size() * percent / 100);
}

}  // namespace

Finding latency_of(const Bench& bench, const std::string& what, std::optional<double> limit,
                   const std::function<std::vector<Wait>()>& load) {
    const StallWatch watch(bench.seconds);
    const std::vector<Wait> waits = load();
    std::vector<double> times = sorted_milliseconds(waits);
    std::string result =
        fmt::format("median {:.2f} ms, p99 {:.2f} ms", percentile(times, 50), percentile(times, 99));
    if (const auto spared = watch.spared(waits); spared && spared->size() > waits.size() / 2) {
        times = sorted_milliseconds(*spared);
        result +=
            fmt::format(". Without the {:.1f}% that met a stall of the machine, p99 {:.2f} ms",
                        100 - 100 * static_cast<double>(times.size()) / static_cast<double>(waits.size()),
                        percentile(times, 99));
    }
    return {what, result, limit ? fmt::format("p99 under {} ms", *limit) : "",
            !limit || percentile(times, 99) < *limit};
}

void state_when_steady(Bench& bench, const TopRate& top_rate,
                       const std::function<Finding(double top_rate)>& measure) {
    constexpr int most_tries = 4;
    constexpr double greatest_change = 1.15;
    const double seconds = std::min(bench.seconds, 2.0);
    double before = top_rate(seconds);
    for (int tries = 1;; ++tries) {
        Finding finding = measure(before);
        const double after = top_rate(seconds);
        const bool was_steady = std::max(before, after) < greatest_change * std::min(before, after);
        if (was_steady || tries == most_tries) {
            finding.result +=
                was_steady ? "" : fmt::format(". The top rate had then become {}", grouped(after));
            bench.report.state(finding.what, finding.result, finding.target, finding.is_met);
            return;
        }
        fmt::print(stderr, "Again, for the top rate went from {} to {}: {}: {}\n", grouped(before),
                   grouped(after), finding.what, finding.result);
        before = after;
    }
}

}  // namespace haligate::bench
