#pragma once

#include <optional>

#include "support/scheduler.hpp"

namespace haligate::records {

/// Which records are old enough to purge. A clock that leaps ahead would make them all so, and is not
/// believed until an operator has had time to put it right.
class Retention {
public:
    Retention(Duration keep, const Scheduler& clock);

    /// Records from before this may go.
    Time cutoff();

private:
    Duration keep_;
    const Scheduler& clock_;
    /// The believed time of day at an uptime of zero.
    Time origin_;
    /// The uptime at which a leap was noticed.
    std::optional<Duration> leapt_;
};

}  // namespace haligate::records
