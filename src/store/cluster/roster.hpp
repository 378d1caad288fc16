#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>

#include "calls/cluster.hpp"
#include "store/cluster/node_table.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// What this node knows of the others: who is present, how far each has read, and which ESRKs each may lend.
/// Any thread may use its const members; the rest are for the thread that talks to the database.
class Roster {
public:
    Roster(Database& database, NodeRow self, Alarms& alarms);

    const std::string& name() const { return self_.name; }
    std::vector<calls::Cluster::Node> nodes() const;
    /// The others that are present.
    std::vector<std::string> present() const;
    /// The last change that all of those have.
    std::int64_t confirmed() const;
    bool may_lend(std::string_view esrk) const { return (lendable_ & share_of(esrk)) != 0; }
    /// It has a share, or no node that is present has one to spare.
    bool is_provided_for() const { return is_provided_for_; }

    void heard(const std::string& node, std::int64_t serial);
    /// The database is gone. This node keeps its shares.
    void lose_touch();

    /// Reads the table, and works out whether amend() has anything to do.
    void refresh();
    bool wants_amending() const;

    // These need this node's turn to write. Call committed() once what they did has taken effect.

    void join();
    /// Takes up shares that are free, hands over those beyond its fair part, and forgets nodes that have
    /// died. It refreshes first if `version` says that the table has changed.
    void amend(std::int64_t version);
    void leave();
    void committed();

private:
    using Clock = std::chrono::steady_clock;

    struct Other {
        NodeRow row;
        Clock::time_point heard;
        std::int64_t serial = 0;
        bool is_present() const;
    };

    void plan(Shares free, Shares out_of_reach, std::size_t nodes_present);
    void raise_alarms(const std::map<std::string, Other>& before);

    Database& database_;
    NodeRow self_;
    Alarms& alarms_;
    std::int64_t version_ = -1;

    mutable std::mutex mutex_;
    std::map<std::string, Other> others_;
    bool is_in_touch_ = false;

    std::atomic<Shares> lendable_ = 0;
    std::atomic<bool> is_provided_for_ = false;
    Shares to_claim_ = 0;
    /// No longer lent, and handed over once any loan that was under way has been written.
    Shares to_hand_over_ = 0;
    Clock::time_point hand_over_at_;
    std::vector<std::string> dead_;
    /// What this node will own if the transaction commits.
    std::optional<Shares> proposed_;
};

}  // namespace haligate::store
