#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "haligate/base/time.hpp"

namespace haligate {

using Task = std::function<void()>;

struct TimerQueue;

/// A task that is due later. Destroying or overwriting the timer cancels it. From another thread than the
/// scheduler's, that can come too late to stop a task that is just starting.
class Timer {
public:
    Timer() = default;
    Timer(Timer&& other) noexcept = default;
    Timer& operator=(Timer&& other) noexcept;
    ~Timer() { cancel(); }

    void cancel() noexcept;

private:
    friend class Scheduler;

    std::weak_ptr<TimerQueue> queue_;
    std::pair<Duration, std::uint64_t> key_;
};

/// A clock, and one thread on which tasks run in turn. Any thread may call it. Everything that waits is
/// given one, so that tests can move time by hand.
class Scheduler {
public:
    Scheduler();
    virtual ~Scheduler();
    Scheduler(const Scheduler&) = delete;
    Scheduler& operator=(const Scheduler&) = delete;

    /// The time of day, which the operator may step.
    virtual Time now() const;
    /// A clock that never steps, for measuring waits.
    virtual Duration uptime() const;

    virtual void post(Task task) = 0;
    /// Whether the caller is on this scheduler's thread.
    virtual bool is_current() const = 0;

    /// Runs the task at once on this scheduler's own thread, and posts it from any other.
    template <typename Function>
    void dispatch(Function&& task) {
        if (is_current()) {
            task();
        } else {
            post(std::forward<Function>(task));
        }
    }

    [[nodiscard]] Timer after(Duration delay, Task task);

protected:
    /// Called, from any thread, when a new timer is the next one due.
    virtual void timers_changed() = 0;
    /// Runs what is due, and returns the uptime at which to call again.
    std::optional<Duration> run_due_timers();
    /// Destroys the tasks that have not run.
    void drop_timers();

private:
    std::shared_ptr<TimerQueue> timers_;
};

/// Runs a task and logs what it throws: one transaction's fault must not end the thread that serves others.
void run_guarded(const Task& task);

}  // namespace haligate
