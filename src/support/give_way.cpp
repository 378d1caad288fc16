#include "support/give_way.hpp"

#include <cstdint>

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

}  // namespace

// A thread that wakes takes the core at once only from one that has asked for longer slices than its own.
void give_way_to_answers() {
    Scheduling own{};
    if (syscall(SYS_sched_getattr, 0, &own, sizeof own, 0) == 0 && own.policy == SCHED_OTHER) {
        own.slice_ns = 5'000'000;
        syscall(SYS_sched_setattr, 0, &own, 0);
    }
}

}  // namespace haligate
