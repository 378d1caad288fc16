#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/base/time.hpp"

namespace haligate {

/// A lasting fault, described for the engineer on night duty.
struct Alarm {
    /// Names the fault and its subject, such as "store.calls" or "emerep.psap-1".
    std::string id;
    std::string cause;
    std::string effect;
    std::string action;
    /// Set by Alarms, when it rises.
    Time since;
};

/// The faults that stand now. Each is logged when it rises and when it clears. Any thread may use it.
class Alarms {
public:
    Alarms();
    ~Alarms();

    void raise(Alarm alarm);
    void clear(std::string_view id);
    std::vector<Alarm> active() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate
