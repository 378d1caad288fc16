#include "lab/testbed/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace haligate::lab::testbed {
namespace {

/// The smallest k for which k or fewer successes in n trials have at least this probability.
std::size_t binomial_quantile(std::size_t n, double p, double probability) {
    const auto trials = static_cast<double>(n);
    // Ten standard deviations down, nothing is left to add up.
    double k = std::floor(std::max(0.0, trials * p - 10 * std::sqrt(trials * p * (1 - p))));
    for (double sum = 0; k < trials; ++k) {
        sum += std::exp(std::lgamma(trials + 1) - std::lgamma(k + 1) - std::lgamma(trials - k + 1) +
                        k * std::log(p) + (trials - k) * std::log(1 - p));
        if (sum >= probability) {
            break;
        }
    }
    return static_cast<std::size_t>(k);
}

}  // namespace

std::optional<Estimate> Share::percent() const {
    if (of == 0) {
        return std::nullopt;
    }
    constexpr double z = 1.959964;
    const auto n = static_cast<double>(of);
    const double p = fraction();
    const double centre = (p + z * z / (2 * n)) / (1 + z * z / n);
    const double half = z * std::sqrt(p * (1 - p) / n + z * z / (4 * n * n)) / (1 + z * z / n);
    return Estimate{100 * p, 100 * std::max(0.0, centre - half), 100 * std::min(1.0, centre + half)};
}

void Sample::add(double value) {
    values_.push_back(static_cast<float>(value));
    is_sorted_ = false;
}

std::optional<Estimate> Sample::percentile(double percent) const {
    const std::size_t n = values_.size();
    if (n == 0) {
        return std::nullopt;
    }
    if (!is_sorted_) {
        std::ranges::sort(values_);
        is_sorted_ = true;
    }
    const auto at_rank = [&](std::size_t rank) {
        return rank >= 1 && rank <= n ? std::optional<double>(values_[rank - 1]) : std::nullopt;
    };
    const auto rank = static_cast<std::size_t>(std::ceil(static_cast<double>(n) * percent / 100 - 1e-9));
    return Estimate{*at_rank(std::clamp<std::size_t>(rank, 1, n)),
                    at_rank(binomial_quantile(n, percent / 100, 0.025)),
                    at_rank(binomial_quantile(n, percent / 100, 0.975) + 1)};
}

}  // namespace haligate::lab::testbed
