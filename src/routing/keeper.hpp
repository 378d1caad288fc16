#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "routing/decider.hpp"
#include "routing/esrk_pools.hpp"
#include "support/alarms.hpp"

namespace haligate::routing {

/// Does routing's storage on a thread of its own: it gives the decider each new import, and keeps the ESRK
/// ledger. Calls are routed on what was loaded last, whatever the store is doing.
class Keeper {
public:
    Keeper(std::unique_ptr<Store> store, Decider& decider, EsrkPools& pools, Alarms& alarms);
    /// Stores the ledger's last changes.
    ~Keeper();

    /// Restores the pools, and waits a little for the first load: live calls must not wait for a large one.
    void start(Time now);

private:
    void run();
    void load();
    void keep_ledger();
    /// False if it failed, and the alarm stands.
    bool attempt(const Alarm& alarm, const Task& work);

    std::unique_ptr<Store> store_;
    Decider& decider_;
    EsrkPools& pools_;
    Alarms& alarms_;
    std::int64_t generation_ = -1;
    std::vector<std::shared_ptr<const Atlas>> retired_;
    EsrkLedger unsaved_;
    bool has_read_ledger_ = false;
    /// The time of day that start() was given, and when.
    Time started_;
    std::chrono::steady_clock::time_point started_at_;

    std::mutex mutex_;
    std::condition_variable changed_;
    bool has_tried_ = false;
    bool is_stopping_ = false;
    std::thread thread_;
};

}  // namespace haligate::routing
