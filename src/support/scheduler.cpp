#include "support/scheduler.hpp"

#include <map>
#include <mutex>

#include "support/clock.hpp"
#include "support/log.hpp"

namespace haligate {

struct TimerQueue {
    using Tasks = std::map<std::pair<Duration, std::uint64_t>, Task>;

    std::mutex mutex;
    Tasks tasks;
    std::uint64_t serial = 0;
};

Timer& Timer::operator=(Timer&& other) noexcept {
    if (this != &other) {
        cancel();
        queue_ = std::move(other.queue_);
        key_ = other.key_;
    }
    return *this;
}

void Timer::cancel() noexcept {
    if (const auto queue = std::exchange(queue_, {}).lock()) {
        // The task dies outside the lock, because it may own other timers.
        TimerQueue::Tasks::node_type cancelled;
        const std::scoped_lock lock(queue->mutex);
        cancelled = queue->tasks.extract(key_);
    }
}

Scheduler::Scheduler() : timers_(std::make_shared<TimerQueue>()) {}
Scheduler::~Scheduler() = default;

Time Scheduler::now() const {
    return present_time();
}

Duration Scheduler::uptime() const {
    return steady_uptime();
}

Timer Scheduler::after(Duration delay, Task task) {
    constexpr Duration longest = std::chrono::days(3650);
    Timer timer;
    timer.queue_ = timers_;
    bool is_next = false;
    {
        const std::scoped_lock lock(timers_->mutex);
        timer.key_ = {uptime() + std::min(delay, longest), ++timers_->serial};
        const auto added = timers_->tasks.emplace(timer.key_, std::move(task)).first;
        is_next = added == timers_->tasks.begin();
    }
    if (is_next) {
        timers_changed();
    }
    return timer;
}

std::optional<Duration> Scheduler::run_due_timers() {
    const Duration present = uptime();
    for (;;) {
        TimerQueue::Tasks::node_type due;
        {
            const std::scoped_lock lock(timers_->mutex);
            if (timers_->tasks.empty()) {
                return std::nullopt;
            }
            if (const Duration next = timers_->tasks.begin()->first.first; next > present) {
                return next;
            }
            due = timers_->tasks.extract(timers_->tasks.begin());
        }
        run_guarded(due.mapped());
    }
}

void Scheduler::drop_timers() {
    // They die outside the lock, because they may own other timers.
    TimerQueue::Tasks dropped;
    const std::scoped_lock lock(timers_->mutex);
    dropped.swap(timers_->tasks);
}

void run_guarded(const Task& task) {
    try {
        task();
    } catch (const std::exception& error) {
        log::error("a task failed", {{"cause", error.what()}});
    }
}

}  // namespace haligate
