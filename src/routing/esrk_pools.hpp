#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <unordered_map>

#include "routing/ports.hpp"

namespace haligate::routing {

/// Lends ESRKs, least recently used first. A key may be in several pools. Any thread may use it.
class EsrkPools {
public:
    using KeyTest = std::function<bool(const std::string& esrk)>;

    /// `is_in_use` tells whether a live call has a key, whoever gave it to that call.
    /// `may_lend`, if given, tells this node's keys from those of other nodes.
    EsrkPools(Duration guard, KeyTest is_in_use, KeyTest may_lend = {});

    /// Ends no loan and shortens no guard time. A key whose call ended unseen starts its guard time now.
    void restore(const EsrkLedger& ledger, Time now);

    /// Empty if every key is in use, or was within the guard time.
    std::string lend(const EsrkRanges& ranges, Time now);
    /// Does nothing for a key that is in no pool.
    void give_back(const std::string& esrk, Time now);
    /// For a key that some node is known to have lent, though this one may not have met its pool yet.
    void end_loan(const std::string& esrk, Time now);

    /// What has changed since this was last called.
    EsrkLedger take_changes();

private:
    /// The keys that are not on loan, by when they came back.
    using Pool = std::set<std::pair<Time, std::string>>;

    struct Key {
        /// Nothing while it is on loan.
        std::optional<Time> returned = Time();
        std::vector<Pool*> pools;
    };

    Pool& pool_of(const EsrkRanges& ranges);
    void recall_unused(Time now);
    void place(const std::string& esrk, std::optional<Time> returned);
    /// The same, as a change for the ledger.
    void mark(const std::string& esrk, std::optional<Time> returned);

    Duration guard_;
    KeyTest is_in_use_;
    KeyTest may_lend_;
    Time last_recall_;
    std::mutex mutex_;
    std::map<EsrkRanges, Pool> pools_;
    std::unordered_map<std::string, Key> keys_;
    EsrkLedger changes_;
};

}  // namespace haligate::routing
