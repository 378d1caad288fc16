#include <gtest/gtest.h>

#include "kit/manual_scheduler.hpp"
#include "network/nq/loop_watch.hpp"

namespace haligate::network {
namespace {

using namespace std::literals;

/// Its clock goes on while it runs nothing.
struct BlockingLoop : Scheduler {
    explicit BlockingLoop(const Scheduler& shared) : clock(shared) {}

    Duration uptime() const override { return clock.uptime(); }
    void post(Task task) override { task(); }
    bool is_current() const override { return true; }
    void timers_changed() override {}
    using Scheduler::run_due_timers;

    const Scheduler& clock;
};

TEST(NqLoopWatch, TheAlarmStandsWhileAnyLoopIsStuck) {
    kit::ManualScheduler clock;
    BlockingLoop first(clock);
    BlockingLoop second(clock);
    Alarms alarms;
    NqLoopWatch watch({&first, &second}, clock, alarms);
    const auto alarms_after = [&](int seconds, const std::vector<BlockingLoop*>& running) {
        for (int i = 0; i < seconds; ++i) {
            clock.advance(1s);
            std::ranges::for_each(running, [](BlockingLoop* loop) { loop->run_due_timers(); });
        }
        return alarms.active().size();
    };
    EXPECT_EQ(alarms_after(10, {&first, &second}), 0);
    EXPECT_EQ(alarms_after(5, {&first}), 0);
    EXPECT_EQ(alarms_after(2, {&first}), 1);
    EXPECT_EQ(alarms_after(3, {&first, &second}), 0);
}

}  // namespace
}  // namespace haligate::network
