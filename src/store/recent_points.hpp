#pragma once

#include <chrono>
#include <mutex>
#include <span>
#include <unordered_map>
#include <vector>

#include "nead/reference_point.hpp"

namespace haligate::store {

/// The reference points that were looked up lately, for when the database is gone. Any thread may use it.
class RecentPoints {
public:
    using Clock = std::chrono::steady_clock;

    /// A point that has moved since must not be trusted for long.
    static constexpr std::chrono::hours lifetime{1};

    /// About a kilobyte each.
    explicit RecentPoints(std::size_t most = 20'000) : most_(most) {}

    /// Those of `asked` that were not `found` are forgotten.
    void remember(std::span<const Mac> asked, std::span<const nead::ReferencePoint> found,
                  Clock::time_point now);
    std::vector<nead::ReferencePoint> recall(std::span<const Mac> macs, Clock::time_point now);

private:
    using Points = std::unordered_map<std::uint64_t, std::pair<nead::ReferencePoint, Clock::time_point>>;

    std::size_t most_;
    std::mutex mutex_;
    /// When the newer half is full, the older goes.
    Points newer_;
    Points older_;
};

}  // namespace haligate::store
