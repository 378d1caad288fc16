#include "support/give_way.hpp"

#include <chrono>
#include <cstdint>
#include <ctime>
#include <optional>
#include <utility>

#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace haligate {
namespace {

/// The first version of struct sched_attr, which glibc 2.36 does not declare. See sched_setattr(2).
struct Scheduling {
    std::uint32_t size;
    std::uint32_t policy;
    std::uint64_t flags;
    std::int32_t nice;
    std::uint32_t priority;
    std::uint64_t slice_ns;
    std::uint64_t deadline_ns;
    std::uint64_t period_ns;
};

using Clock = std::chrono::steady_clock;
using std::chrono::microseconds;

constexpr microseconds time_between_offers(100);

thread_local std::optional<Share> own_share;
thread_local Clock::time_point last_offer;

/// Of two threads that can run, the kernel picks the one with the shorter slice, and holds both to that.
void ask_for_slice(std::chrono::nanoseconds slice) {
    Scheduling own{};
    if (syscall(SYS_sched_getattr, 0, &own, sizeof own, 0) == 0 && own.policy == SCHED_OTHER) {
        own.slice_ns = static_cast<std::uint64_t>(slice.count());
        syscall(SYS_sched_setattr, 0, &own, 0);
    }
}

}  // namespace

void ask_for_prompt_turns() {
    ask_for_slice(microseconds(300));
}

void give_way_to_answers(Share share) {
    if (std::exchange(own_share, share) != share) {
        ask_for_slice(share == Share::equal ? microseconds(5000) : 8 * time_between_offers);
    }
}

void offer_core() {
    if (Clock::now() - last_offer < time_between_offers) {
        return;
    }
    if (own_share == Share::small) {
        sched_yield();  // which forfeits the rest of its slice
    } else {
        // Asking for its CPU time makes the kernel settle the thread's account, as a tick does.
        timespec used{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    }
    last_offer = Clock::now();
}

}  // namespace haligate
