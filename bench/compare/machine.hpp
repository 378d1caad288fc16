#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "kit/process.hpp"

namespace haligate::bench {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start);
/// On a schedule of `rate` requests a second.
Clock::time_point time_due(Clock::time_point start, std::uint64_t request, double rate);
/// How many of `total` have fallen due by now.
std::uint64_t count_due(Clock::time_point start, double rate, std::uint64_t total);

/// The cores that this program was started with. Servers get the first, and load the last.
const std::vector<int>& all_cores();
std::vector<int> server_core();
std::vector<int> load_core();

/// Keeps this thread, and every process that it starts meanwhile, on these cores.
class Pinned {
public:
    explicit Pinned(const std::vector<int>& cores);
    ~Pinned();
    Pinned(const Pinned&) = delete;
    Pinned& operator=(const Pinned&) = delete;

private:
    std::vector<int> before_;
};

/// The processor time, user and system, that a process and the living members of its group have used.
double processor_seconds(const kit::Process& process);
/// Returns the seconds until it had nothing left to do.
double await_rest(const kit::Process& process);
/// The processor time of this program, and of the processes that it has waited for.
double own_processor_seconds();

/// Some virtual machines drop the pages of a file that has lain unused for a minute or two.
void read_into_page_cache(const std::string& path);

}  // namespace haligate::bench
