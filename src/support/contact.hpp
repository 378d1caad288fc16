#pragma once

#include <atomic>
#include <cstdint>

#include "haligate/base/time.hpp"

namespace haligate {

/// What a face knows of a peer beyond the records of calls. Any thread may use it.
struct Contact {
    std::atomic<int> connections = 0;
    /// Heartbeats count. The epoch if it has never been heard.
    std::atomic<Time> last_heard = Time();
    /// Its messages of which no record is made, such as heartbeats.
    std::atomic<std::uint64_t> unrecorded = 0;

    void hear_unrecorded(Time now) {
        last_heard.store(now, std::memory_order_relaxed);
        unrecorded.fetch_add(1, std::memory_order_relaxed);
    }
};

}  // namespace haligate
