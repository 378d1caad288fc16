#include "store/cluster/roster.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "support/log.hpp"

namespace haligate::store {
namespace {

constexpr auto longest_silence = std::chrono::seconds(2);
/// Nodes find a restarted database at slightly different moments.
constexpr auto alarm_delay = std::chrono::seconds(3);
constexpr auto hand_over_delay = std::chrono::milliseconds(200);

/// The first `count` of these shares, in an order that spreads neighbouring ESRKs: 0, 16, 8, 24, 4 and so on.
Shares first_of(Shares shares, int count) {
    Shares chosen = 0;
    for (unsigned turn = 0; turn < share_count && std::popcount(chosen) < count; ++turn) {
        unsigned share = 0;
        for (unsigned bit = 1; bit < share_count; bit <<= 1U) {
            share = (share << 1U) | ((turn & bit) != 0 ? 1U : 0U);
        }
        chosen |= shares & (Shares{1} << share);
    }
    return chosen;
}

}  // namespace

bool Roster::Other::is_present() const {
    return row.is_connected && Clock::now() - heard < longest_silence;
}

Roster::Roster(Database& database, NodeRow self, Alarms& alarms)
    : database_(database), self_(std::move(self)), alarms_(alarms) {}

std::vector<calls::Cluster::Node> Roster::nodes() const {
    const std::scoped_lock lock(mutex_);
    std::vector<calls::Cluster::Node> nodes{{self_.name, true, is_in_touch_}};
    for (const auto& [name, other] : others_) {
        nodes.push_back({name, false, is_in_touch_ && other.is_present()});
    }
    return nodes;
}

std::vector<std::string> Roster::present() const {
    std::vector<std::string> names;
    for (calls::Cluster::Node& node : nodes()) {
        if (node.is_present && !node.is_self) {
            names.push_back(std::move(node.name));
        }
    }
    return names;
}

std::int64_t Roster::confirmed() const {
    const std::scoped_lock lock(mutex_);
    std::int64_t lowest = std::numeric_limits<std::int64_t>::max();
    for (const auto& [name, other] : others_) {
        lowest = other.is_present() ? std::min(lowest, other.serial) : lowest;
    }
    return lowest;
}

void Roster::heard(const std::string& node, std::int64_t serial) {
    if (node == self_.name) {
        return;
    }
    const std::scoped_lock lock(mutex_);
    Other& other = others_[node];
    other.row.is_connected = true;
    other.heard = Clock::now();
    other.serial = serial;
}

void Roster::lose_touch() {
    proposed_.reset();
    version_ = -1;
    const std::scoped_lock lock(mutex_);
    is_in_touch_ = false;
}

void Roster::refresh() {
    std::map<std::string, Other> others;
    Shares free = all_shares;
    Shares out_of_reach = 0;
    std::size_t nodes_present = 1;
    bool is_listed = false;
    dead_.clear();
    for (NodeRow& row : read_nodes(database_)) {
        free &= ~row.shares;
        if (row.name == self_.name) {
            self_.shares = row.shares;
            is_listed = true;
            continue;
        }
        const auto known = others_.find(row.name);
        Other other = known == others_.end() ? Other() : known->second;
        if (known == others_.end() || !is_in_touch_ || (row.is_connected && !other.row.is_connected)) {
            other.heard = Clock::now();
            other.serial = 0;
        }
        other.row = std::move(row);
        if (other.is_present()) {
            ++nodes_present;
        } else {
            out_of_reach |= other.row.shares;
        }
        if (has_died_owing_nothing(other.row)) {
            dead_.push_back(other.row.name);
        }
        others.emplace(other.row.name, other);
    }
    if (!is_listed) {
        lendable_ = 0;
        throw StoreError("this node has been taken off the list of nodes");
    }
    {
        const std::scoped_lock lock(mutex_);
        others_.swap(others);
    }
    raise_alarms(others);
    plan(free, out_of_reach, nodes_present);
}

void Roster::plan(Shares free, Shares out_of_reach, std::size_t nodes_present) {
    const int movable = std::popcount(static_cast<Shares>(all_shares & ~out_of_reach));
    const int nodes = static_cast<int>(nodes_present);
    const int fair = (movable + nodes - 1) / nodes;
    to_claim_ = first_of(free, fair - std::popcount(self_.shares));
    const Shares surplus = self_.shares & ~first_of(self_.shares, fair);
    if (surplus != std::exchange(to_hand_over_, surplus)) {
        hand_over_at_ = Clock::now() + hand_over_delay;
    }
    lendable_ &= self_.shares & ~surplus;
    is_provided_for_ = self_.shares != 0 || fair * (nodes - 1) >= movable;
}

void Roster::raise_alarms(const std::map<std::string, Other>& before) {
    for (const auto& [name, other] : before) {
        if (!others_.contains(name)) {
            alarms_.clear("node." + name);
        }
    }
    for (const auto& [name, other] : others_) {
        if (other.is_present()) {
            alarms_.clear("node." + name);
        } else if (Clock::now() - other.heard > alarm_delay) {
            alarms_.raise(
                {"node." + name, fmt::format("The node {} has stopped, or cannot reach the database.", name),
                 "If it is running, it and this node do not see each other's new calls. Its share of each "
                 "ESRK "
                 "pool is not lent here.",
                 fmt::format(
                     "Start it, or mend its link. If it is gone for good, run: haligate nodes forget {}",
                     name)});
        }
    }
}

bool Roster::wants_amending() const {
    return to_claim_ != 0 || !dead_.empty() || (to_hand_over_ != 0 && Clock::now() >= hand_over_at_) ||
           lendable_ != (self_.shares & ~to_hand_over_);
}

void Roster::join() {
    enter_node(database_, self_);
}

void Roster::amend(std::int64_t version) {
    if (version == std::exchange(version_, version) && !wants_amending()) {
        return;
    }
    refresh();
    for (const std::string& name : std::exchange(dead_, {})) {
        log::warning("a node on this machine has died", {{"node", name}});
        remove_node(database_, name);
    }
    proposed_ = (self_.shares | std::exchange(to_claim_, 0)) &
                ~(Clock::now() >= hand_over_at_ ? std::exchange(to_hand_over_, 0) : 0);
    if (*proposed_ != self_.shares) {
        set_shares(database_, self_.name, *proposed_);
    }
}

void Roster::leave() {
    lendable_ = 0;
    remove_node(database_, self_.name);
}

void Roster::committed() {
    if (proposed_) {
        self_.shares = *std::exchange(proposed_, {});
        lendable_ = self_.shares & ~to_hand_over_;
        is_provided_for_ = is_provided_for_ || self_.shares != 0;
    }
    const std::scoped_lock lock(mutex_);
    is_in_touch_ = true;
}

}  // namespace haligate::store
