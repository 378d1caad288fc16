#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stalls.hpp"

namespace haligate::bench {

/// Shows the latency that the machine leaves to any server with this much memory. It has no sockets, no
/// protocol and no background work, and never sleeps: a request only reads a few bytes at random.
class IdealServer {
public:
    explicit IdealServer(std::size_t bytes);
    ~IdealServer();
    IdealServer(const IdealServer&) = delete;
    IdealServer& operator=(const IdealServer&) = delete;

    double top_rate(double seconds);
    /// As Load::paced(), from the calling thread's core.
    std::vector<Wait> paced(double rate, double seconds);

private:
    void serve();

    std::span<unsigned char> memory_;
    std::uint64_t place_ = 1;
};

}  // namespace haligate::bench
