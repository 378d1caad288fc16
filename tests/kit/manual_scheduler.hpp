#pragma once

#include <utility>
#include <vector>

#include "support/scheduler.hpp"

namespace haligate::kit {

/// A clock that moves only when a test moves it. For one thread.
class ManualScheduler final : public Scheduler {
public:
    Time now() const override { return start + elapsed_; }
    Duration uptime() const override { return elapsed_; }
    void post(Task task) override { posted_.push_back(std::move(task)); }
    bool is_current() const override { return true; }

    /// Runs what was posted, and each timer at its own moment.
    void advance(Duration by = {}) {
        const Duration end = elapsed_ + by;
        for (;;) {
            for (const Task& task : std::exchange(posted_, {})) {
                task();
            }
            const std::optional<Duration> next = run_due_timers();
            if (posted_.empty() && elapsed_ == end) {
                return;
            }
            if (posted_.empty()) {
                elapsed_ = std::min(next.value_or(end), end);
            }
        }
    }

    /// Change it to step the time of day.
    Time start = parse_time("2026-01-15T10:00:00Z").value();

private:
    void timers_changed() override {}

    Duration elapsed_{};
    std::vector<Task> posted_;
};

}  // namespace haligate::kit
