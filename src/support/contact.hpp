#pragma once

#include <atomic>

#include "haligate/base/time.hpp"

namespace haligate {

/// What a standing link knows of its peer, for the status page. Any thread may use it.
struct Contact {
    std::atomic<int> connections = 0;
    /// Heartbeats count. The epoch if it has never been heard.
    std::atomic<Time> last_heard = Time();
};

}  // namespace haligate
