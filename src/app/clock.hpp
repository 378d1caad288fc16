#pragma once

#include "haligate/base/time.hpp"

namespace haligate::app {

/// For commands. Whatever runs in a gateway asks its Scheduler.
inline Time present_time() {
    return std::chrono::floor<Duration>(std::chrono::system_clock::now());
}

}  // namespace haligate::app
