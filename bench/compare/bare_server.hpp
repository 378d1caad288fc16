#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stalls.hpp"

namespace haligate::bench {

/// Shows what the machine's pauses do to a busy server with this much memory. It has no sockets, no protocol
/// and no background work, and never sleeps: a request only reads a few bytes at random.
class BareServer {
public:
    explicit BareServer(std::size_t bytes);
    ~BareServer();
    BareServer(const BareServer&) = delete;
    BareServer& operator=(const BareServer&) = delete;

    double top_rate(double seconds);
    /// As Load::paced(), from the calling thread's core.
    std::vector<Wait> paced(double rate, double seconds);

private:
    void serve();

    std::span<unsigned char> memory_;
    std::uint64_t place_ = 1;
};

}  // namespace haligate::bench
