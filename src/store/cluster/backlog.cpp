#include "store/cluster/backlog.hpp"

#include <utility>

#include "support/scheduler.hpp"

namespace haligate::store {
namespace {

/// Longer than a silent node counts as present, and shorter than a core network waits for an answer.
constexpr auto longest_wait = std::chrono::milliseconds(2500);
/// A route is given out after 1 s, acknowledged or not.
constexpr auto longest_unspooled = std::chrono::milliseconds(500);

}  // namespace

Backlog::Backlog(const std::string& data_folder, Alarms& alarms) : alarms_(alarms), spool_(data_folder) {}

std::vector<calls::CallPtr> Backlog::recover() {
    const std::scoped_lock lock(acknowledging_, mutex_);
    unsent_ = spool_.read();
    last_spooled_ = ++added_;
    std::vector<calls::CallPtr> live;
    for (const auto& [id, call] : unsent_) {
        if (call) {
            live.push_back(call);
        }
    }
    return live;
}

void Backlog::add(const std::string& id, calls::CallPtr call) {
    const std::scoped_lock lock(mutex_);
    ++added_;
    if (is_cut_off_ && !is_resending_ && call && call->revision == 1) {
        unheard_of_.insert(id);
    }
    if (!call && unheard_of_.erase(id) > 0) {
        unsent_.erase(id);
    } else {
        unsent_[id] = call;
    }
    unspooled_[id] = std::move(call);
}

bool Backlog::await(calls::CallStore::Done done) {
    const std::scoped_lock lock(mutex_);
    if (done) {
        waiting_.push_back({std::move(done), Clock::now(), ++added_});
    }
    return is_cut_off_;
}

void Backlog::resend(const std::function<CallChanges()>& find) {
    std::unique_lock lock(mutex_);
    // A call that is found lacking may end meanwhile, and its end must then be here to prevail.
    unheard_of_ = {};
    is_resending_ = true;
    lock.unlock();
    CallChanges lacking = find();
    lock.lock();
    unsent_.merge(lacking);
    ++added_;
    is_resending_ = false;
}

bool Backlog::has(const std::string& id) const {
    const std::scoped_lock lock(mutex_);
    return unsent_.contains(id);
}

bool Backlog::is_empty() const {
    const std::scoped_lock lock(mutex_);
    return added_ == last_committed_;
}

Duration Backlog::lag() const {
    const std::scoped_lock lock(mutex_);
    return waiting_.empty() ? Duration::zero()
                            : std::chrono::duration_cast<Duration>(Clock::now() - waiting_.front().since);
}

const CallChanges& Backlog::take() {
    const std::scoped_lock lock(mutex_);
    taken_ = std::exchange(unsent_, {});
    unheard_of_ = {};
    last_taken_ = added_;
    return taken_;
}

void Backlog::committed(std::int64_t serial) {
    const std::scoped_lock lock(mutex_);
    taken_ = {};
    // Only what has changed again since it was taken may still need the spool.
    std::erase_if(unspooled_, [&](const auto& change) { return !unsent_.contains(change.first); });
    for (Acknowledgement& waiting : waiting_) {
        if (!waiting.serial && waiting.turn <= last_taken_) {
            waiting.serial = serial;
        }
    }
    last_committed_ = last_taken_;
    is_cut_off_ = false;
}

void Backlog::failed() {
    const std::scoped_lock lock(mutex_);
    unsent_.merge(taken_);  // a newer change to the same call wins
    taken_ = {};
    is_cut_off_ = true;
    is_resending_ = false;
}

void Backlog::confirm(std::int64_t serial) {
    const std::scoped_lock in_order(acknowledging_);
    std::vector<calls::CallStore::Done> safe;
    {
        const std::scoped_lock lock(mutex_);
        for (; !waiting_.empty() && waiting_.front().serial && *waiting_.front().serial <= serial;
             waiting_.pop_front()) {
            safe.push_back(std::move(waiting_.front().done));
        }
    }
    for (const calls::CallStore::Done& done : safe) {
        run_guarded([&] { done(true); });
    }
}

void Backlog::set_aside() {
    const std::scoped_lock in_order(acknowledging_);
    std::unique_lock lock(mutex_);
    if (last_spooled_ && *last_spooled_ <= last_committed_) {
        last_spooled_.reset();
        lock.unlock();
        spool_.remove();
        alarms_.clear("store.unsent");
        lock.lock();
    }
    const Clock::duration waited =
        waiting_.empty() ? Clock::duration() : Clock::now() - waiting_.front().since;
    is_cut_off_ = is_cut_off_ || waited > longest_wait;
    if (!is_cut_off_ && waited < longest_unspooled) {
        return;
    }
    const std::deque<Acknowledgement> late = is_cut_off_ ? std::exchange(waiting_, {}) : decltype(waiting_)();
    CallChanges changes = std::exchange(unspooled_, {});
    if (!changes.empty()) {
        last_spooled_ = added_;
    }
    lock.unlock();
    const bool is_spooled = changes.empty() || write_spool(changes);
    for (const Acknowledgement& waiting : late) {
        run_guarded([&] { waiting.done(is_spooled || waiting.serial); });
    }
    if (!is_spooled) {
        lock.lock();
        unspooled_.merge(changes);
    }
}

bool Backlog::write_spool(const CallChanges& changes) {
    try {
        spool_.add(changes);
    } catch (const StoreError& error) {
        alarms_.raise(
            {"store.unsent", error.what(),
             "Neither the database nor this node's disk takes new calls. They are answered from "
             "memory, and a restart would lose them.",
             "Bring the database back, or free space on the data disk. Do not restart the gateway."});
        return false;
    }
    alarms_.clear("store.unsent");
    return true;
}

}  // namespace haligate::store
