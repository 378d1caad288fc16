#include "paced.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "points.hpp"
#include "rebids.hpp"

namespace haligate::bench {
namespace {

constexpr double limit_beside_other_work = 5;
/// More than an import can get through.
constexpr double imported_points_a_second = 100'000;

std::vector<double> sorted_milliseconds(const std::vector<Wait>& waits) {
    std::vector<double> times(waits.size());
    std::ranges::transform(waits, times.begin(), &Wait::milliseconds);
    std::ranges::sort(times);
    return times;
}

double percentile(const std::vector<double>& sorted, std::size_t percent) {
    return sorted.at(sorted.size() * percent / 100);
}

/// A run of its own, because watching takes a twelfth of each core on some virtual machines.
std::string explain_miss(const PacedLoad& load, double rate, double seconds) {
    const StallWatch watch(seconds);
    const std::vector<Wait> waits = load.run(rate, seconds);
    const auto spared = watch.spared(waits);
    if (!spared || spared->size() <= waits.size() / 2) {
        return "";
    }
    return fmt::format(". Run again, {:.1f}% met a stall of the machine, and p99 of the rest was {:.2f} ms",
                       100 - 100 * static_cast<double>(spared->size()) / static_cast<double>(waits.size()),
                       percentile(sorted_milliseconds(*spared), 99));
}

Finding latency_of(const Bench& bench, const PacedLoad& load, double rate, const std::string& conditions,
                   std::optional<double> limit) {
    const std::vector<double> times = sorted_milliseconds(load.run(rate, bench.seconds));
    const bool is_met = !limit || percentile(times, 99) < *limit;
    return {fmt::format("{} at {} a second, {}", load.name, grouped(rate), conditions),
            fmt::format("median {:.2f} ms, p99 {:.2f} ms{}", percentile(times, 50), percentile(times, 99),
                        is_met ? "" : explain_miss(load, rate, bench.seconds)),
            limit ? fmt::format("p99 under {} ms", *limit) : "", is_met};
}

}  // namespace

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

void measure_at_half_rate(Bench& bench, const PacedLoad& load, std::optional<double> limit) {
    state_when_steady(bench, load.top_rate, [&](double top_rate) {
        return latency_of(bench, load, top_rate / 2, "half of its top rate", limit);
    });
}

void measure_beside_other_work(Bench& bench, const PacedLoad& load, const std::function<Site&()>& site) {
    const std::string conditions = fmt::format("while {} rebids wait and an import shares its core",
                                               grouped(static_cast<double>(bench.waiting_rebids)));
    const auto count = static_cast<std::uint64_t>(imported_points_a_second * (2 * bench.seconds + 1));
    state_when_steady(bench, load.top_rate, [&](double top_rate) {
        kit::RunningGateway& gateway = site().gateway();
        WaitingRebids rebids(gateway, bench.waiting_rebids, bench.rebids_per_connection);
        Finding finding;
        {
            PointImport import(gateway.data_folder(), bench.points + bench.further_points, count);
            bench.further_points += count;
            load.run(top_rate / 2, 0.5);  // while the import starts
            finding = latency_of(bench, load, top_rate / 2, conditions, limit_beside_other_work);
            if (!import.process().is_running()) {
                throw std::runtime_error("the import ended early: " + import.process().err());
            }
        }
        rebids.answer();
        return finding;
    });
}

}  // namespace haligate::bench
