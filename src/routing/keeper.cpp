#include "routing/keeper.hpp"

#include <algorithm>
#include <utility>

#include "support/log.hpp"

namespace haligate::routing {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds period(100);
constexpr std::chrono::seconds longest_start(3);
constexpr std::chrono::seconds longest_rest(2);

Alarm atlas_alarm() {
    return {
        "store.routing", "", "Calls are routed on the boundaries and cells that were loaded last, if any.",
        "Bring the database back. Without one, repair the disk, or remove routing.db and import them again."};
}

Alarm ledger_alarm() {
    return {"store.esrks", "", "An ESRK may be lent again within its guard time.",
            "Bring the database back. Without one, repair the disk, or move esrks.db aside."};
}

}  // namespace

Keeper::Keeper(std::unique_ptr<Store> store, Decider& decider, EsrkPools& pools, Alarms& alarms)
    : store_(std::move(store)), decider_(decider), pools_(pools), alarms_(alarms) {}

Keeper::~Keeper() {
    if (thread_.joinable()) {
        {
            const std::scoped_lock lock(mutex_);
            is_stopping_ = true;
        }
        changed_.notify_all();
        thread_.join();
        attempt(ledger_alarm(), [this] { keep_ledger(); });
    }
}

void Keeper::start(Time now) {
    started_ = now;
    started_at_ = Clock::now();
    attempt(ledger_alarm(), [this] { keep_ledger(); });
    thread_ = std::thread([this] { run(); });
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, longest_start, [this] { return has_tried_; });
}

void Keeper::run() {
    Clock::time_point next_load;
    for (bool goes_on = true; goes_on;) {
        attempt(ledger_alarm(), [this] { keep_ledger(); });
        if (const auto began = Clock::now();
            began >= next_load && !attempt(atlas_alarm(), [this] { load(); })) {
            // A store that comes back may be another, or have been changed by other nodes.
            if (std::exchange(generation_, -1) != -1) {
                has_read_ledger_ = false;
            }
            // A load that fails near its end must not keep a core busy.
            next_load = Clock::now() + std::min<Clock::duration>(10 * (Clock::now() - began), longest_rest);
        }
        // Freed here, and not by whichever decision happens to use it last.
        std::erase_if(retired_, [](const auto& atlas) { return atlas.use_count() == 1; });
        std::unique_lock lock(mutex_);
        has_tried_ = true;
        changed_.notify_all();
        goes_on = !changed_.wait_for(lock, period, [this] { return is_stopping_; });
    }
}

void Keeper::load() {
    const std::int64_t generation = store_->generation();
    if (generation == generation_) {
        return;
    }
    if (generation != 0) {
        const auto atlas = std::make_shared<const Atlas>(store_->boundaries(), store_->cells());
        retired_.push_back(decider_.use(atlas));
        log::info("routing data loaded", {{"boundaries", std::to_string(atlas->boundaries.size())},
                                          {"cells", std::to_string(atlas->cells.size())}});
    }
    generation_ = generation;
    store_->acknowledge(generation);
}

void Keeper::keep_ledger() {
    if (!has_read_ledger_) {
        const EsrkLedger stored = store_->ledger();
        pools_.restore(stored, started_ + std::chrono::ceil<Duration>(Clock::now() - started_at_));
        has_read_ledger_ = true;
    }
    for (const auto& [esrk, returned] : pools_.take_changes()) {
        unsaved_[esrk] = returned;
    }
    if (!unsaved_.empty()) {
        store_->amend_ledger(unsaved_);
        unsaved_.clear();
    }
}

bool Keeper::attempt(const Alarm& alarm, const Task& work) {
    try {
        work();
        alarms_.clear(alarm.id);
        return true;
    } catch (const std::exception& error) {
        alarms_.raise({alarm.id, error.what(), alarm.effect, alarm.action});
        return false;
    }
}

}  // namespace haligate::routing
