#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

namespace haligate::calls {

struct Fix {
    /// Its time is always set, and its scan is gone.
    Location location;
    Time received;
    /// Why this address was chosen, or none was, if there was a scan.
    std::string explanation;
};

using FixPtr = std::shared_ptr<const Fix>;

/// A live call as it stood at one moment. It never changes, so any thread may read it without a lock.
struct Call {
    std::string id;
    /// The secret part of its location URIs.
    std::string token;
    Identities identities;
    Time started;
    Time expires;
    /// Grows with each change. Events from different threads can arrive out of order; this tells.
    std::uint64_t revision = 0;

    /// The fix that came with the call's first report, or else the earliest taken. Null if there is none.
    FixPtr initial;
    /// Null if there is none. Until a place is known, it may hold pressure alone.
    FixPtr latest;
    /// The most recent Phase I estimate, if any.
    FixPtr cell;
    bool opened_with_fix = false;
    /// The same phone has called again. Only the ESRK and the location URIs still lead to this call.
    bool superseded = false;

    bool is_located() const { return latest && latest->location.has_place(); }
};

using CallPtr = std::shared_ptr<const Call>;

}  // namespace haligate::calls
