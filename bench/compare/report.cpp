#include "report.hpp"

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "machine.hpp"

namespace haligate::bench {
namespace {

/// Why the rate is less than the server could give, if it is.
std::string limit_of(const Tally& tally, std::string_view server) {
    constexpr double busy = 0.9;
    if (tally.server_seconds >= busy * tally.seconds) {
        return "";
    }
    return fmt::format(
        "{} was {:.0f}% busy{}", server, 100 * tally.server_seconds / tally.seconds,
        tally.load_seconds >= busy * tally.seconds ? ": the load generator was the limit" : "");
}

void add_row(std::string& table, const std::string& row) {
    fmt::print(stderr, "{}\n", row);
    table += row + '\n';
}

}  // namespace

Tally measure(const kit::Process& server, const std::function<std::uint64_t()>& load) {
    const double server_before = processor_seconds(server);
    const double load_before = own_processor_seconds();
    const Clock::time_point start = Clock::now();
    Tally tally{.answers = load(), .seconds = seconds_since(start)};
    tally.load_seconds = own_processor_seconds() - load_before;
    tally.server_seconds = processor_seconds(server) - server_before;
    return tally;
}

void Report::compare(const std::string& work, const Tally& gateway, const std::string& baseline_name,
                     const Tally& baseline, Target target) {
    const double ratio = gateway.rate() / baseline.rate();
    const bool is_met = ratio >= target.floor;
    all_are_met_ &= is_met;
    const auto bound = [](double value) { return value > 0 ? format_number(value, 2) : ""; };
    add_row(comparisons_,
            fmt::format("| {} | {} | {} | {} | {:.2f} | {} | {} | {:.1f} | {:.1f} | {:.2f} | {} |", work,
                        grouped(gateway.rate()), baseline_name, grouped(baseline.rate()), ratio,
                        bound(target.floor), bound(target.aim), gateway.cost(), baseline.cost(),
                        baseline.cost() / gateway.cost(),
                        join({is_met ? "" : "**missed**", limit_of(gateway, "the gateway"),
                              limit_of(baseline, "the baseline")},
                             "; ")));
}

void Report::state(const std::string& what, const std::string& result, const std::string& target,
                   bool is_met) {
    all_are_met_ &= is_met;
    add_row(statements_,
            fmt::format("| {} | {} | {}{} |", what, result, target, is_met ? "" : ": **missed**"));
}

std::string Report::markdown() const {
    const auto table = [](const std::string& head, const std::string& rows) {
        return rows.empty() ? "" : head + rows;
    };
    return join(
        {table("| Work | A second | Baseline | Its rate | Ratio | Floor | Aim | CPU µs each | Its µs | "
               "Ratio by CPU | Notes |\n|---|--:|---|--:|--:|--:|--:|--:|--:|--:|---|\n",
               comparisons_),
         table("| What | Result | Target |\n|---|---|---|\n", statements_)},
        "\n");
}

std::string grouped(double number) {
    std::string digits = format_number(number, 0);
    for (std::size_t end = digits.size(); end > 3; end -= 3) {
        digits.insert(end - 3, ",");
    }
    return digits;
}

}  // namespace haligate::bench
