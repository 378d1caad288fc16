#pragma once

#include <deque>
#include <unordered_set>

#include "calls/cluster.hpp"
#include "store/cluster/spool.hpp"

namespace haligate::store {

/// The shared table of calls. Writers take turns, and each turn has the next serial number, so a node that
/// has read up to one number has missed nothing before it. For one thread. It throws StoreError.
class CallLog {
public:
    /// `end_again` is told of each call that has ended, and that the table shows as live all the same.
    CallLog(Database& database, calls::Cluster::Replica replica,
            std::function<void(const std::string& id)> end_again);

    /// The replica has every change up to this one.
    std::int64_t serial() const { return serial_; }

    /// Gives the replica what has been written since.
    void pull();
    /// As pull(), but trusts no serial number, for a promoted standby may lack the last commits. Returns what
    /// must be written again. `has_unsent` tells which calls have been changed here meanwhile.
    CallChanges compare(const std::function<bool(const std::string& id)>& has_unsent);

    /// Within a Transaction: waits for this node's turn, and pulls. Returns the roster's version.
    std::int64_t take_turn();
    /// After take_turn(). Returns the serial number, which is for wrote() once the commit has succeeded.
    std::int64_t write(const CallChanges& changes);
    void wrote(std::int64_t serial) { serial_ = serial; }

    /// Now and then, forgets some of the calls that ended so long ago that no node can still hold them.
    void purge();

private:
    /// Returns the highest serial number among the rows.
    std::int64_t read(Rows rows, std::vector<calls::Cluster::Change>& changes);
    void remember_end(const std::string& id);

    Database& database_;
    calls::Cluster::Replica replica_;
    std::function<void(const std::string&)> end_again_;
    std::int64_t serial_ = 0;
    std::chrono::steady_clock::time_point next_purge_;
    /// The calls that ended last, so that a standby which missed their end cannot bring them back.
    std::unordered_set<std::string> ended_;
    std::deque<std::string> order_of_ending_;
};

}  // namespace haligate::store
