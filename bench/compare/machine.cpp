#include "machine.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <thread>
#include <utility>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "haligate/base/text.hpp"

namespace haligate::bench {
namespace {

std::vector<int> allowed_cores() {
    cpu_set_t set;
    CPU_ZERO(&set);
    sched_getaffinity(0, sizeof set, &set);
    std::vector<int> cores;
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        if (CPU_ISSET(core, &set)) {
            cores.push_back(core);
        }
    }
    return cores;
}

bool allow(const std::vector<int>& cores) {
    cpu_set_t set;
    CPU_ZERO(&set);
    for (const int core : cores) {
        CPU_SET(core, &set);
    }
    return sched_setaffinity(0, sizeof set, &set) == 0;
}

double seconds_used_by(int who) {
    rusage usage{};
    getrusage(who, &usage);
    return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

}  // namespace

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

Clock::time_point time_due(Clock::time_point start, std::uint64_t request, double rate) {
    return start + std::chrono::duration_cast<Clock::duration>(
                       std::chrono::duration<double>(static_cast<double>(request) / rate));
}

std::uint64_t count_due(Clock::time_point start, double rate, std::uint64_t total) {
    return std::min(static_cast<std::uint64_t>(seconds_since(start) * rate) + 1, total);
}

const std::vector<int>& all_cores() {
    static const std::vector<int> cores = allowed_cores();
    return cores;
}

std::vector<int> server_core() {
    return {all_cores().front()};
}

std::vector<int> load_core() {
    return {all_cores().back()};
}

Pinned::Pinned(const std::vector<int>& cores) : before_(allowed_cores()) {
    if (!allow(cores)) {
        throw std::runtime_error("cannot choose this program's cores");
    }
}

Pinned::~Pinned() {
    allow(before_);
}

double processor_seconds(const kit::Process& process) {
    double seconds = 0;
    for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
        const auto id = static_cast<pid_t>(parse_integer(entry.path().filename().string()).value_or(0));
        clockid_t clock{};
        timespec used{};
        if (id != 0 && getpgid(id) == process.id() && clock_getcpuclockid(id, &clock) == 0 &&
            clock_gettime(clock, &used) == 0) {
            seconds += static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
        }
    }
    return seconds;
}

double await_rest(const kit::Process& process) {
    // Longer than the gateway puts off any work.
    constexpr std::chrono::milliseconds pause(1200);
    constexpr double idling_seconds = 0.005;
    const Clock::time_point start = Clock::now();
    Clock::time_point busy = start;
    for (double used = processor_seconds(process); Clock::now() - busy < pause;) {
        std::this_thread::sleep_for(pause / 12);
        if (const double before = std::exchange(used, processor_seconds(process));
            used - before > idling_seconds) {
            busy = Clock::now();
        }
    }
    return std::chrono::duration<double>(busy - start).count();
}

void read_into_page_cache(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    for (std::vector<char> piece(1 << 20); file.read(piece.data(), std::ssize(piece));) {
    }
}

double own_processor_seconds() {
    return seconds_used_by(RUSAGE_SELF) + seconds_used_by(RUSAGE_CHILDREN);
}

}  // namespace haligate::bench
