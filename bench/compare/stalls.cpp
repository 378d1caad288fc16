#include "stalls.hpp"

#include <bit>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <fstream>
#include <map>

#include <fmt/core.h>
#include <linux/perf_event.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace haligate::bench {
namespace {

constexpr std::chrono::nanoseconds period = std::chrono::microseconds(250);
constexpr std::chrono::milliseconds shortest_stall(1);

struct Sample {
    perf_event_header header;
    std::int32_t process;
    std::int32_t thread;
    std::uint64_t nanoseconds;
};

/// The kernel thread with which some virtual machines look for idle memory, whatever runs on them.
bool is_memory_monitor(pid_t process) {
    std::string name;
    std::ifstream(fmt::format("/proc/{}/comm", process)) >> name;
    return name.starts_with("kdamond");
}

}  // namespace

/// Has the kernel interrupt one core four times a millisecond, and note the time. See perf_event_open(2).
class StallWatch::Core {
public:
    Core(int core, double seconds) : is_loads_(core == load_core().front()) {
        perf_event_attr wanted{.type = PERF_TYPE_SOFTWARE,
                               .size = sizeof wanted,
                               .config = PERF_COUNT_SW_CPU_CLOCK,
                               .sample_period = period.count(),
                               .sample_type = PERF_SAMPLE_TID | PERF_SAMPLE_TIME};
        wanted.use_clockid = 1;
        wanted.clockid = CLOCK_MONOTONIC;
        const auto event = static_cast<int>(syscall(SYS_perf_event_open, &wanted, -1, core, -1, 0));
        const auto samples =
            static_cast<std::size_t>(std::chrono::duration<double>(2 * seconds + 1) / period);
        size_ = static_cast<std::size_t>(getpagesize()) + std::bit_ceil(samples * sizeof(Sample));
        memory_ = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_SHARED, event, 0);
        close(event);
    }
    ~Core() {
        if (is_watched()) {
            munmap(memory_, size_);
        }
    }
    Core(const Core&) = delete;
    Core& operator=(const Core&) = delete;

    bool is_watched() const { return memory_ != MAP_FAILED; }

    std::vector<Clock::time_point> interrupts() const {
        const auto* page = static_cast<const perf_event_mmap_page*>(memory_);
        const char* samples = static_cast<const char*>(memory_) + page->data_offset;
        const std::uint64_t end = __atomic_load_n(&page->data_head, __ATOMIC_ACQUIRE);
        std::vector<Clock::time_point> times;
        std::map<pid_t, bool> counted;
        Sample sample{};
        for (std::uint64_t at = 0; at + sizeof sample <= end; at += sample.header.size) {
            std::memcpy(&sample, samples + at, sizeof sample);
            if (sample.header.type != PERF_RECORD_SAMPLE) {
                continue;
            }
            const auto [counts, is_new] = counted.try_emplace(sample.process);
            if (is_new) {
                counts->second = is_loads_ ? sample.process == getpid() : !is_memory_monitor(sample.process);
            }
            if (counts->second) {
                times.emplace_back(std::chrono::nanoseconds(sample.nanoseconds));
            }
        }
        return times;
    }

private:
    bool is_loads_;
    void* memory_;
    std::size_t size_;
};

StallWatch::StallWatch(double seconds) {
    for (const int core : {server_core().front(), load_core().front()}) {
        cores_.push_back(std::make_unique<Core>(core, seconds));
    }
}

StallWatch::~StallWatch() = default;

std::optional<std::vector<Wait>> StallWatch::spared(std::vector<Wait> waits) const {
    for (const auto& core : cores_) {
        if (!core->is_watched()) {
            return std::nullopt;
        }
        const std::vector<Clock::time_point> times = core->interrupts();
        for (std::size_t i = 1; i < times.size(); ++i) {
            if (const Clock::duration gap = times[i] - times[i - 1]; gap > shortest_stall) {
                std::erase_if(waits, [&](const Wait& wait) {
                    return wait.answered > times[i - 1] && wait.due < times[i] + gap;
                });
            }
        }
    }
    return waits;
}

}  // namespace haligate::bench
