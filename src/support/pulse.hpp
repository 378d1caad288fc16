#pragma once

#include <algorithm>
#include <atomic>

#include "support/scheduler.hpp"

namespace haligate {

/// A timer that is set again each time it fires, and so shows how late its loop runs.
class Pulse {
public:
    explicit Pulse(Scheduler& loop) : loop_(loop), due_(loop.uptime()) {
        loop_.post([this] { beat(); });
    }

    Duration delay() const { return std::max(last_delay_.load(), loop_.uptime() - due_.load()); }

private:
    static constexpr Duration period = std::chrono::seconds(1);

    void beat() {
        last_delay_ = std::max(loop_.uptime() - due_.load(), Duration::zero());
        due_ = loop_.uptime() + period;
        timer_ = loop_.after(period, [this] { beat(); });
    }

    Scheduler& loop_;
    std::atomic<Duration> due_;
    std::atomic<Duration> last_delay_ = Duration::zero();
    Timer timer_;
};

}  // namespace haligate
