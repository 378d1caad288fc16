#include "records/retention.hpp"

#include "support/log.hpp"

namespace haligate::records {
namespace {

constexpr Duration least_leap = std::chrono::days(1);
constexpr Duration time_doubted = std::chrono::days(7);

}  // namespace

Retention::Retention(Duration keep, const Scheduler& clock)
    : keep_(keep), clock_(clock), origin_(clock.now() - clock.uptime()) {}

Time Retention::cutoff() {
    const Duration uptime = clock_.uptime();
    const Time claimed = clock_.now() - uptime;
    if (claimed - origin_ < least_leap || (leapt_ && uptime - *leapt_ >= time_doubted)) {
        origin_ = claimed;
        leapt_.reset();
    } else if (!leapt_) {
        leapt_ = uptime;
        log::warning("the clock has leapt ahead, so for a week records are purged by its former time");
    }
    return origin_ + uptime - keep_;
}

}  // namespace haligate::records
