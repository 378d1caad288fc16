#pragma once

#include <functional>
#include <optional>

#include "calls/calls.hpp"
#include "haligate/codec/mlp.hpp"

namespace haligate::network {

/// Why a report is not acknowledged.
struct EmerepRefusal {
    int http_status = 400;
    mlp::Result result;
};

/// A report from a sender that has been admitted already.
struct Emerep {
    const mlp::Envelope& envelope;
    std::string_view bytes;
    calls::Party from;
    mlp::Dialect dialect;
};

/// Opens, updates or releases the call of each eme_pos. `done` runs once, from any thread: with nothing when
/// every change is durable, and otherwise with a refusal. A bad eme_pos does not hold up the others.
void take_emerep(const Emerep& emerep, calls::Calls& calls, const mapping::Methods& methods,
                 std::function<void(const std::optional<EmerepRefusal>&)> done);

}  // namespace haligate::network
