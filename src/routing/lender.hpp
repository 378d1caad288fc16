#pragma once

#include <functional>
#include <string>

#include "calls/calls.hpp"
#include "routing/esrk_pools.hpp"
#include "support/alarms.hpp"

namespace haligate::routing {

/// Lends ESRKs to live calls, and takes them back when those end. With several nodes, each lends only its own
/// share of a pool, and asks the others when that is spent.
class Lender {
public:
    /// It must be made before the first report.
    Lender(Duration guard, calls::Calls& calls, Scheduler& scheduler, Alarms& alarms);

    /// Call it on the scheduler, where `done` runs too, usually at once. The key is empty if none is free.
    void lend(const EsrkRanges& pool, const std::string& psap_uri, const std::string& call_id,
              std::function<void(const std::string& esrk)> done);
    /// Any thread may call it. It does nothing for an empty key.
    void give_back(const std::string& esrk);

    EsrkPools& pools() { return pools_; }

private:
    /// The time of day as if it had never been stepped: a step must neither skip a guard time nor prolong it.
    Time steady_time() const { return origin_ + scheduler_.uptime(); }
    std::string lend_for_other_node(const std::string& question);
    void report(const std::string& psap_uri, bool is_exhausted);

    calls::Calls& calls_;
    Scheduler& scheduler_;
    Alarms& alarms_;
    Time origin_ = scheduler_.now() - scheduler_.uptime();
    EsrkPools pools_;
};

}  // namespace haligate::routing
