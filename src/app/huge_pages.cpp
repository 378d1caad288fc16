#include "app/huge_pages.hpp"

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <ctime>
#include <mutex>
#include <utility>

#include <sys/mman.h>
#include <unistd.h>

#include "support/give_way.hpp"

namespace haligate::app {
namespace {

using std::chrono::milliseconds;
using std::chrono::nanoseconds;

constexpr std::ptrdiff_t huge_page = 2 << 20;
/// A gateway with few calls would only be larger for them.
constexpr std::ptrdiff_t small_heap = 32 << 20;
/// MADV_COLLAPSE, which glibc 2.36 does not declare.
constexpr int collapse = 25;

nanoseconds time_used(clockid_t clock) {
    timespec used{};
    clock_gettime(clock, &used);
    return std::chrono::seconds(used.tv_sec) + nanoseconds(used.tv_nsec);
}

nanoseconds time_used_by_other_threads() {
    return time_used(CLOCK_PROCESS_CPUTIME_ID) - time_used(CLOCK_THREAD_CPUTIME_ID);
}

char* end_of_heap() {
    return static_cast<char*>(sbrk(0));
}

void move_at_rest(const std::stop_token& stop) {
    give_way_to_answers();
    std::mutex mutex;
    std::condition_variable_any never;
    std::unique_lock lock(mutex);
    char* next = end_of_heap() + small_heap;
    next -= reinterpret_cast<std::uintptr_t>(next) % huge_page;
    for (milliseconds pause{}; !stop.stop_requested();) {
        const nanoseconds before = time_used_by_other_threads();
        never.wait_for(lock, stop, pause, [] { return false; });
        const bool is_at_rest = time_used_by_other_threads() - before < nanoseconds(pause) / 20;
        const bool moves = is_at_rest && end_of_heap() - next >= huge_page;
        if (moves) {
            madvise(std::exchange(next, next + huge_page), huge_page, collapse);
        }
        pause = milliseconds(moves ? 10 : 500);
    }
}

}  // namespace

HugePages::HugePages() : mover_(move_at_rest) {}

}  // namespace haligate::app
