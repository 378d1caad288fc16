#pragma once

#include <list>
#include <vector>

#include "support/alarms.hpp"
#include "support/pulse.hpp"

namespace haligate::network {

/// Keeps an alarm standing while one of Nq's loops is stuck. That is no reason to restart a gateway that has
/// live calls, so its health probes leave these loops out.
class NqLoopWatch {
public:
    NqLoopWatch(const std::vector<Scheduler*>& loops, Scheduler& watcher, Alarms& alarms);

private:
    void look();

    std::list<Pulse> pulses_;
    Scheduler& watcher_;
    Alarms& alarms_;
    Timer timer_;
};

}  // namespace haligate::network
