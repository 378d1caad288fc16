#pragma once

#include <map>
#include <string>

#include "haligate/base/time.hpp"

namespace haligate::nead {

/// Makes whoever keeps failing wait: one second once the free attempts are spent, and twice as long after
/// each further failure, up to five minutes. It is not thread-safe. Times are from a clock that never steps.
class Throttle {
public:
    explicit Throttle(int free_attempts) : free_attempts_(free_attempts) {}

    /// Zero if an attempt may be made now.
    Duration wait(const std::string& key, Duration now) const;
    void note_failure(const std::string& key, Duration now);
    void forget(const std::string& key) { failures_.erase(key); }

private:
    struct Failures {
        int count = 0;
        Duration last{};
    };

    int free_attempts_;
    std::map<std::string, Failures> failures_;
};

}  // namespace haligate::nead
