#include "network/nq/loop_watch.hpp"

namespace haligate::network {
namespace {

constexpr Duration longest_delay = std::chrono::seconds(5);
constexpr std::string_view alarm_id = "nq.stuck";

}  // namespace

NqLoopWatch::NqLoopWatch(const std::vector<Scheduler*>& loops, Scheduler& watcher, Alarms& alarms)
    : watcher_(watcher), alarms_(alarms) {
    for (Scheduler* loop : loops) {
        pulses_.emplace_back(*loop);
    }
    watcher_.post([this] { look(); });
}

void NqLoopWatch::look() {
    if (std::ranges::any_of(pulses_, [](const Pulse& pulse) { return pulse.delay() > longest_delay; })) {
        alarms_.raise({std::string(alarm_id), "One of Nq's event loops has been held up for over 5 s.",
                       "The Nq queries on its connections wait. Calls are still answered.",
                       "Check the data folder's disk, and what else holds the NEAD locked."});
    } else {
        alarms_.clear(alarm_id);
    }
    timer_ = watcher_.after(std::chrono::seconds(1), [this] { look(); });
}

}  // namespace haligate::network
