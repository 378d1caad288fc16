#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::bench {

/// HELD requests, `depth` on each connection, about calls that have no location yet.
class WaitingRebids {
public:
    WaitingRebids(kit::RunningGateway& gateway, std::size_t count, std::size_t depth);

    /// They were really waiting only if each now gets a fix that comes afterwards. Then their calls end.
    void answer();

private:
    void ask_intake(int status, std::function<std::string(std::uint64_t)> request);

    kit::RunningGateway& gateway_;
    std::vector<json::Value> calls_;
    std::size_t depth_;
    std::deque<kit::RawSocket> sockets_;
};

}  // namespace haligate::bench
