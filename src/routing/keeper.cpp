#include "routing/keeper.hpp"

#include "support/log.hpp"

namespace haligate::routing {
namespace {

constexpr std::chrono::milliseconds period(100);
constexpr std::chrono::seconds longest_start(3);

Alarm atlas_alarm() {
    return {
        "store.routing", "", "Calls are routed on the boundaries and cells that were loaded last, if any.",
        "Bring the database back. Without one, repair the disk, or remove routing.db and import them again."};
}

Alarm ledger_alarm() {
    return {"store.esrks", "", "After a restart, an ESRK may be lent again within its guard time.",
            "Bring the database back. Without one, repair the disk, or remove esrks.db."};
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
        attempt(ledger_alarm(), [this] { save_ledger(); });
    }
}

void Keeper::start(Time now) {
    attempt(ledger_alarm(), [&] { pools_.restore(store_->ledger(), now); });
    thread_ = std::thread([this] { run(); });
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, longest_start, [this] { return has_tried_; });
}

void Keeper::run() {
    for (bool goes_on = true; goes_on;) {
        attempt(atlas_alarm(), [this] { load(); });
        attempt(ledger_alarm(), [this] { save_ledger(); });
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

void Keeper::save_ledger() {
    for (const auto& [esrk, returned] : pools_.take_changes()) {
        unsaved_[esrk] = returned;
    }
    if (!unsaved_.empty()) {
        store_->amend_ledger(unsaved_);
        unsaved_.clear();
    }
}

void Keeper::attempt(const Alarm& alarm, const Task& work) {
    try {
        work();
        alarms_.clear(alarm.id);
    } catch (const std::exception& error) {
        alarms_.raise({alarm.id, error.what(), alarm.effect, alarm.action});
    }
}

}  // namespace haligate::routing
