#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "calls/memo.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

namespace haligate::calls {

struct Fix {
    /// Its time is always set, and its scan is gone.
    Location location;
    Time received;
    /// Why this address was chosen, or none was, if there was a scan.
    std::string explanation;
    /// A location server gave it when asked for an accurate fix. Any other is early: it came unasked.
    bool is_final = false;
};

using FixPtr = std::shared_ptr<const Fix>;

/// The MME or AMF that can locate the caller.
struct ServingNode {
    /// The face that reaches it, such as "slg". Empty if there is no such node.
    std::string face;
    std::string name;
    /// For Diameter: its realm, and the peer that carried its report, which may be an agent.
    std::string realm;
    std::string via;
    bool operator==(const ServingNode&) const = default;
};

/// See calls/route.hpp.
struct Route;

/// A live call as it stood at one moment. It never changes, so any thread may read it without a lock.
struct Call {
    std::string id;
    /// The secret part of its location URIs.
    std::string token;
    Identities identities;
    /// The ESRK that it had until that was lent to a newer call.
    std::string former_esrk;
    Time started;
    Time expires;
    /// When `expires` was last set, by the same clock.
    Time renewed;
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
    /// A location server has been asked for the call's first accurate fix.
    bool was_asked = false;
    /// It stands for one forwarded question, and has no location URI. See Calls::unreported().
    bool is_forwarded = false;

    ServingNode serving_node;
    /// Digests of the core network's last few reports, by which a repeated one is known.
    std::vector<std::string> report_digests;
    /// Null unless this gateway routed the call.
    std::shared_ptr<const Route> route;

    Memo memo;

    bool is_located() const { return latest && latest->location.has_place(); }
};

using CallPtr = std::shared_ptr<const Call>;

/// Which of a call's fixes a bid is for.
enum class Want {
    initial,
    /// What is held. No location server is asked.
    latest,
    /// Ask a location server, if there is one for this call.
    fresh,
};

}  // namespace haligate::calls
