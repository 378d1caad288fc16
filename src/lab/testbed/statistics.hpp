#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace haligate::lab::testbed {

/// A figure with its 95% confidence interval. A bound is absent where the sample is too small to give one.
struct Estimate {
    double value = 0;
    std::optional<double> low;
    std::optional<double> high;
};

struct Share {
    std::size_t count = 0;
    std::size_t of = 0;

    void add(bool holds) {
        count += holds ? 1 : 0;
        ++of;
    }
    double fraction() const { return of == 0 ? 0 : static_cast<double>(count) / static_cast<double>(of); }
    /// In per cent, with Wilson's score interval. Nothing for a share of none.
    std::optional<Estimate> percent() const;
};

class Sample {
public:
    void add(double value);
    std::size_t size() const { return values_.size(); }
    /// By nearest rank, with the interval between order statistics, which assumes no distribution.
    std::optional<Estimate> percentile(double percent) const;

private:
    /// Sorted when first read. Floats, because a campaign may have millions.
    mutable std::vector<float> values_;
    mutable bool is_sorted_ = true;
};

}  // namespace haligate::lab::testbed
