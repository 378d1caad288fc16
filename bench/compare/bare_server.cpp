#include "bare_server.hpp"

#include <algorithm>
#include <atomic>
#include <new>
#include <thread>

#include <sys/mman.h>

#include "support/give_way.hpp"

namespace haligate::bench {

BareServer::BareServer(std::size_t bytes) {
    void* mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) {
        throw std::bad_alloc();
    }
    madvise(mapped, bytes, MADV_HUGEPAGE);  // as the gateway's heap is
    memory_ = {static_cast<unsigned char*>(mapped), bytes};
    std::ranges::fill(memory_, 1);
}

BareServer::~BareServer() {
    munmap(memory_.data(), memory_.size());
}

void BareServer::serve() {
    constexpr int reads = 30;
    constexpr std::uint64_t scattering_factor = 0x9E37'79B9'7F4A'7C15;
    for (int i = 0; i < reads; ++i) {
        place_ = place_ * scattering_factor + memory_[(place_ >> 24U) % memory_.size()];
    }
}

double BareServer::top_rate(double seconds) {
    const Pinned pinned(server_core());
    std::uint64_t served = 0;
    for (const Clock::time_point start = Clock::now(); seconds_since(start) < seconds; ++served) {
        serve();
    }
    return static_cast<double>(served) / seconds;
}

std::vector<Wait> BareServer::paced(double rate, double seconds) {
    const auto total = static_cast<std::uint64_t>(rate * seconds) + 1;
    std::vector<Wait> waits(total);
    // Apart, and stored only when they change, or the two cores would slow each other.
    alignas(64) std::atomic<std::uint64_t> asked = 0;
    alignas(64) std::atomic<std::uint64_t> answered = 0;
    std::jthread server;
    {
        const Pinned pinned(server_core());
        server = std::jthread([&] {
            ask_for_prompt_turns();
            while (answered < total) {
                if (answered < asked) {
                    serve();
                    ++answered;
                }
            }
        });
    }
    const Clock::time_point start = Clock::now();
    for (std::uint64_t heard = 0; heard < total;) {
        if (const std::uint64_t due = count_due(start, rate, total); due != asked) {
            asked = due;
        }
        for (; heard < answered; ++heard) {
            waits[heard] = {time_due(start, heard, rate), Clock::now()};
        }
    }
    return waits;
}

}  // namespace haligate::bench
