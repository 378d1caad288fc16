#include "store/version_hints.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <tuple>
#include <utility>

#include "support/give_way.hpp"

namespace haligate::store {
namespace {

/// Hints are loaded again when over a tenth of this many points have lacked a right one.
constexpr std::size_t scored_at_once = 10'000;
/// Loading takes at most a twentieth of the time, even during an import.
constexpr int rest_after_loading = 19;

std::size_t count_points(Database& database) {
    Rows rows = database.query("SELECT max(sum(points), 0) FROM owners");
    return rows.next() ? static_cast<std::size_t>(rows.integer(0)) : 0;
}

}  // namespace

/// A point is looked for in one cache line only. The one in thirty that finds its line full has no hint.
class VersionHints::Table {
public:
    explicit Table(std::size_t points) : lines_(points / usual_load + 1) {}

    void add(Mac mac, std::int64_t version) {
        Line& line = lines_[place_of(mac)];
        if (line.count < room && version <= std::numeric_limits<std::uint32_t>::max()) {
            line.marks.at(line.count) = mark_of(mac);
            line.versions.at(line.count++) = static_cast<std::uint32_t>(version);
        }
    }

    void guess(Mac mac, std::vector<std::int64_t>& versions) const {
        const Line& line = lines_[place_of(mac)];
        for (std::size_t i = 0; i < line.count; ++i) {
            if (line.marks.at(i) == mark_of(mac)) {
                versions.push_back(line.versions.at(i));
            }
        }
    }

    /// Memory is slow, but several lines can be on their way at once.
    void prefetch(Mac mac) const { __builtin_prefetch(&lines_[place_of(mac)]); }

private:
    static constexpr std::size_t room = 10;
    static constexpr std::size_t usual_load = 7;

    struct alignas(64) Line {
        std::array<std::uint32_t, room> versions;
        std::array<std::uint16_t, room> marks;
        std::uint32_t count;
    };

    /// One maker's addresses differ only in their last bits.
    static std::uint64_t scattered(Mac mac) {
        const std::uint64_t product = mac.bits * 0x9E3779B97F4A7C15U;
        return (product ^ product >> 32U) * 0xBF58476D1CE4E5B9U;
    }
    static std::uint16_t mark_of(Mac mac) { return static_cast<std::uint16_t>(scattered(mac) >> 16U); }
    std::size_t place_of(Mac mac) const { return (scattered(mac) >> 32U) * lines_.size() >> 32U; }

    std::vector<Line> lines_;
};

VersionHints::VersionHints(Home home) : home_(std::move(home)) {}

VersionHints::~VersionHints() {
    is_stopping_ = true;
}

void VersionHints::load() {
    const Clock::time_point start = Clock::now();
    Database database = home_.open(schemas::nead, {.migrates = false, .cache_kib = 200});
    auto table = std::make_unique<Table>(count_points(database));
    // A few at a time, because a long read would keep the write-ahead log from being reused.
    std::vector<std::pair<Mac, std::int64_t>> slice;
    for (std::int64_t after = -1; !is_stopping_; slice.clear()) {
        for (Rows rows = database.query("SELECT mac, version FROM points WHERE mac > ? AND owner IS NOT NULL "
                                        "ORDER BY mac LIMIT 2000",
                                        after);
             rows.next();) {
            after = rows.integer(0);
            table->prefetch(
                slice.emplace_back(Mac{static_cast<std::uint64_t>(after)}, rows.integer(1)).first);
        }
        if (slice.empty()) {
            break;
        }
        for (const auto& [mac, version] : slice) {
            table->add(mac, version);
        }
    }
    std::unique_ptr<const Table> former;  // freed without the lock
    const std::scoped_lock lock(mutex_);
    former = std::exchange(table_, std::move(table));
    hinted_ = found_ = 0;
    next_load_ = Clock::now() + rest_after_loading * (Clock::now() - start);
}

void VersionHints::load_soon() {
    {
        const std::scoped_lock lock(mutex_);
        next_load_ = Clock::time_point::max();
    }
    std::ignore = loader_.submit([this] {
        give_way_to_answers();
        try {
            load();
        } catch (const StoreError&) {
            // Look-ups do without, and raise their own alarm if the store fails them too.
            const std::scoped_lock lock(mutex_);
            next_load_ = Clock::now() + std::chrono::minutes(1);
        }
    });
}

std::vector<std::int64_t> VersionHints::guess(std::span<const Mac> macs) const {
    std::vector<std::int64_t> versions;
    versions.reserve(macs.size());
    if (const std::scoped_lock lock(mutex_); table_) {
        std::ranges::for_each(macs, [&](Mac mac) { table_->prefetch(mac); });
        std::ranges::for_each(macs, [&](Mac mac) { table_->guess(mac, versions); });
    }
    return versions;
}

void VersionHints::score(std::size_t hinted, std::size_t found) {
    std::unique_lock lock(mutex_);
    hinted_ += hinted;
    found_ += found;
    if (found_ < scored_at_once) {
        return;
    }
    const bool are_stale = std::exchange(hinted_, 0) < std::exchange(found_, 0) / 10 * 9;
    if (are_stale && Clock::now() >= next_load_) {
        lock.unlock();
        load_soon();
    }
}

}  // namespace haligate::store
