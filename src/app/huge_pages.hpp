#pragma once

#include <thread>

namespace haligate::app {

/// Among 100,000 calls, a seventh of an answer's time goes in translating addresses. So this has the kernel
/// move the heap into pages of 2 MB, but only while the gateway is at rest: each can take a virtual machine 7
/// ms. Before Linux 6.1 it does nothing.
class HugePages {
public:
    HugePages();

private:
    std::jthread mover_;
};

}  // namespace haligate::app
