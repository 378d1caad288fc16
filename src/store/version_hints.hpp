#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "haligate/location/scan.hpp"
#include "store/home.hpp"
#include "support/workers.hpp"

namespace haligate::store {

/// Where in SQLite's NEAD each point's version was a while ago, in 9 bytes a point. That saves a look-up one
/// of its two reads. A hint may be missing, out of date or another point's, so only the store can say whether
/// it is right. Any thread may use it.
class VersionHints {
public:
    explicit VersionHints(Home home);
    ~VersionHints();

    /// Reads them all anew, which takes some seconds for ten million points. Throws StoreError.
    void load();
    /// The same in the background.
    void load_soon();

    /// The versions to try for these points.
    std::vector<std::int64_t> guess(std::span<const Mac> macs) const;
    /// Of the points that a look-up found, how many had a right hint. Too few have them loaded again.
    void score(std::size_t hinted, std::size_t found);

private:
    class Table;
    using Clock = std::chrono::steady_clock;

    const Home home_;
    mutable std::mutex mutex_;
    std::unique_ptr<const Table> table_;
    std::size_t hinted_ = 0;
    std::size_t found_ = 0;
    Clock::time_point next_load_;
    std::atomic<bool> is_stopping_ = false;
    Workers loader_{1, 1};
};

}  // namespace haligate::store
