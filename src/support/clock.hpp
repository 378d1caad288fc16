#pragma once

#include "haligate/base/time.hpp"

namespace haligate {

// For code that has no Scheduler to ask.

inline Time present_time() {
    return std::chrono::floor<Duration>(std::chrono::system_clock::now());
}

/// A clock that never steps.
inline Duration steady_uptime() {
    return std::chrono::floor<Duration>(std::chrono::steady_clock::now().time_since_epoch());
}

}  // namespace haligate
