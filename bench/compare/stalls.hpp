#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "machine.hpp"

namespace haligate::bench {

/// From when a request was due to when its answer came.
struct Wait {
    Clock::time_point due;
    Clock::time_point answered;

    double milliseconds() const { return std::chrono::duration<double, std::milli>(answered - due).count(); }
};

/// Notes what no server can help, if it lasts over a millisecond: the load generator is not running, or a
/// virtual machine's host or memory monitor has taken the server's core. No thread takes part, so the
/// scheduler does as it would have.
class StallWatch {
public:
    explicit StallWatch(double seconds);
    ~StallWatch();

    /// The waits that met no stall, nor the time after one, as long again, that a server at half of its top
    /// rate takes to catch up. Nothing if the kernel does not let this user watch.
    std::optional<std::vector<Wait>> spared(std::vector<Wait> waits) const;

private:
    class Core;
    std::vector<std::unique_ptr<Core>> cores_;
};

}  // namespace haligate::bench
