#include "routing/esrk_pools.hpp"

#include <algorithm>
#include <utility>

namespace haligate::routing {
namespace {

constexpr Duration recall_interval = std::chrono::minutes(1);

}  // namespace

EsrkPools::EsrkPools(Duration guard, KeyTest is_in_use, KeyTest may_lend)
    : guard_(guard), is_in_use_(std::move(is_in_use)), may_lend_(std::move(may_lend)) {}

void EsrkPools::restore(const EsrkLedger& ledger, Time now) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [esrk, returned] : ledger) {
        const std::optional<Time> known = keys_[esrk].returned;
        if (!known) {
            continue;
        }
        if (returned) {
            place(esrk, std::max(*known, std::min(*returned, now)));
        } else if (is_in_use_(esrk)) {
            place(esrk, std::nullopt);
        } else {
            mark(esrk, now);
        }
    }
}

std::string EsrkPools::lend(const EsrkRanges& ranges, Time now) {
    const std::scoped_lock lock(mutex_);
    const Pool& pool = pool_of(ranges);
    for (auto next = pool.begin(); next != pool.end() && next->first + guard_ <= now;) {
        const std::string& candidate = (next++)->second;
        if (may_lend_ && !may_lend_(candidate)) {
            continue;
        }
        std::string esrk = candidate;
        // One that the network gave to a call counts as lent too, and comes back when that call ends.
        mark(esrk, std::nullopt);
        if (!is_in_use_(esrk)) {
            return esrk;
        }
    }
    if (may_lend_ && now - last_recall_ >= recall_interval) {
        recall_unused(now);
    }
    return "";
}

/// Another node that routes a call anew takes its key away, and only the call shows that.
void EsrkPools::recall_unused(Time now) {
    last_recall_ = now;
    for (const auto& [esrk, key] : keys_) {
        if (!key.returned && !is_in_use_(esrk)) {
            mark(esrk, now);
        }
    }
}

void EsrkPools::end_loan(const std::string& esrk, Time now) {
    const std::scoped_lock lock(mutex_);
    mark(esrk, now);
}

void EsrkPools::give_back(const std::string& esrk, Time now) {
    const std::scoped_lock lock(mutex_);
    if (keys_.contains(esrk)) {
        mark(esrk, now);
    }
}

EsrkLedger EsrkPools::take_changes() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(changes_, {});
}

/// Made when it is first needed, so that new boundaries cost nothing here.
EsrkPools::Pool& EsrkPools::pool_of(const EsrkRanges& ranges) {
    const auto [entry, is_new] = pools_.try_emplace(ranges);
    Pool& pool = entry->second;
    for (const auto& [first, last] : is_new ? ranges : EsrkRanges()) {
        for (std::int64_t number = first; number <= last; ++number) {
            const std::string esrk = std::to_string(number);
            Key& key = keys_[esrk];
            key.pools.push_back(&pool);
            if (key.returned) {
                pool.emplace(*key.returned, esrk);
            }
        }
    }
    return pool;
}

void EsrkPools::place(const std::string& esrk, std::optional<Time> returned) {
    Key& key = keys_[esrk];
    for (Pool* pool : key.pools) {
        if (key.returned) {
            pool->erase({*key.returned, esrk});
        }
        if (returned) {
            pool->emplace(*returned, esrk);
        }
    }
    key.returned = returned;
}

void EsrkPools::mark(const std::string& esrk, std::optional<Time> returned) {
    place(esrk, returned);
    changes_[esrk] = returned;
}

}  // namespace haligate::routing
