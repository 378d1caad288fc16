#pragma once

#include "support/scheduler.hpp"

namespace haligate::kit {

/// Time passes, and nothing that it is given runs.
struct StuckLoop final : Scheduler {
    Duration uptime() const override { return elapsed; }
    void post(Task /*task*/) override {}
    bool is_current() const override { return false; }
    void timers_changed() override {}

    Duration elapsed{};
};

}  // namespace haligate::kit
