#pragma once

#include <array>
#include <optional>

#include "calls/admission.hpp"

namespace haligate::calls {

/// Decides what to shed from how long new work waits on one event loop. A burst sheds nothing: the wait must
/// stay too long, and it must be short for a while before shedding ends.
class Pressure {
public:
    /// Reports are shed beyond `tolerated`, rebids beyond three times that, and first bids beyond eight.
    explicit Pressure(Duration tolerated) : tolerated_(tolerated) {}

    /// Takes the wait that was seen `elapsed` after the previous one. Gives the highest rank to shed.
    /// `shed_wait` is that of the peers whose work is being shed: it never raises the rank, but while it is
    /// long their flood is not over.
    std::optional<Rank> observe(Duration wait, Duration elapsed, Duration shed_wait = {});

private:
    struct Gauge {
        bool is_shedding = false;
        /// How long the wait has spoken for the opposite.
        Duration contradicted{};
    };

    Duration tolerated_;
    std::array<Gauge, ranks.size()> gauges_;
};

}  // namespace haligate::calls
