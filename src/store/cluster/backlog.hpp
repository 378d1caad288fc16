#pragma once

#include <chrono>
#include <deque>
#include <mutex>
#include <unordered_set>

#include "calls/ports.hpp"
#include "store/cluster/spool.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// This node's changes, from when they are made until they are safe. A change is acknowledged once the
/// database and every node that is present have it. If that fails or takes too long, it is acknowledged from
/// the spool, and sent later. Any thread may use it.
class Backlog {
public:
    Backlog(const std::string& data_folder, Alarms& alarms);

    /// Takes up what an earlier run left unsent, and returns its live calls.
    std::vector<calls::CallPtr> recover();

    /// `call` is null for one that has ended.
    void add(const std::string& id, calls::CallPtr call);
    /// `done`, unless it is empty, runs when all that was added so far is safe. True if that is up to
    /// set_aside().
    bool await(calls::CallStore::Done done);
    /// Adds what `find` says that the database lacks, except where there is a newer change.
    void resend(const std::function<CallChanges()>& find);
    bool has(const std::string& id) const;
    bool is_empty() const;
    Duration lag() const;

    // The thread that talks to the database calls take(), and then one of the next two.

    const CallChanges& take();
    void committed(std::int64_t serial);
    /// Also when nothing was taken. Changes go to the spool until the next commit.
    void failed();
    /// Every node that is present has all the changes up to this one.
    void confirm(std::int64_t serial);

    /// Spools and acknowledges whatever the database is too late for. Call it often, from another thread.
    void set_aside();

private:
    using Clock = std::chrono::steady_clock;

    struct Acknowledgement {
        calls::CallStore::Done done;
        Clock::time_point since;
        std::uint64_t turn = 0;
        /// Set once the change is committed.
        std::optional<std::int64_t> serial;
    };

    bool write_spool(const CallChanges& changes);

    Alarms& alarms_;
    /// Held while acknowledging, so that acknowledgements keep their order. It guards the spool too.
    std::mutex acknowledging_;
    Spool spool_;

    mutable std::mutex mutex_;
    CallChanges unsent_;
    CallChanges taken_;
    /// Those of both that are not in the spool either.
    CallChanges unspooled_;
    /// If one of these ends, nothing need be sent, so a long outage does not fill memory.
    std::unordered_set<std::string> unheard_of_;
    std::deque<Acknowledgement> waiting_;
    bool is_cut_off_ = true;
    bool is_resending_ = false;

    // Each change takes a turn. These are the last to have reached each stage.
    std::uint64_t added_ = 0;
    std::uint64_t last_taken_ = 0;
    std::uint64_t last_committed_ = 0;
    std::optional<std::uint64_t> last_spooled_;
};

}  // namespace haligate::store
