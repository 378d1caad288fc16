#include "routing/esrk_pools.hpp"

#include <utility>

namespace haligate::routing {

EsrkPools::EsrkPools(Duration guard, std::function<bool(const std::string&)> is_in_use)
    : guard_(guard), is_in_use_(std::move(is_in_use)) {}

void EsrkPools::restore(const EsrkLedger& ledger, Time now) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [esrk, returned] : ledger) {
        if (!returned && !is_in_use_(esrk)) {
            mark(esrk, now);
        } else {
            keys_[esrk].returned = returned;
        }
    }
}

std::string EsrkPools::lend(const EsrkRanges& ranges, Time now) {
    const std::scoped_lock lock(mutex_);
    const Pool& pool = pool_of(ranges);
    while (!pool.empty() && pool.begin()->first + guard_ <= now) {
        std::string esrk = pool.begin()->second;
        // One that the network gave to a call counts as lent too, and comes back when that call ends.
        mark(esrk, std::nullopt);
        if (!is_in_use_(esrk)) {
            return esrk;
        }
    }
    return "";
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

void EsrkPools::mark(const std::string& esrk, std::optional<Time> returned) {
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
    changes_[esrk] = returned;
}

}  // namespace haligate::routing
