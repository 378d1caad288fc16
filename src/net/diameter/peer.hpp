#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haligate/codec/diameter.hpp"
#include "net/access.hpp"
#include "net/tcp.hpp"
#include "support/contact.hpp"

namespace haligate::net {

/// Who may be a neighbour: an MME, or an agent in front of several.
struct DiameterPeer {
    Client client;
    /// What it must call itself. An empty host or realm stands for any.
    diameter::Origin origin;
    /// Set if we connect to it.
    std::optional<ConnectOptions> dial;
    /// Null if nobody watches its links.
    Contact* contact = nullptr;
};

struct DiameterSettings {
    diameter::Origin own;
    /// One of 3GPP's.
    std::uint32_t application = 0;
    std::vector<DiameterPeer> peers;
    /// RFC 3539's Tw: a peer is probed after this much silence, and dropped after as much again.
    Duration watchdog = std::chrono::seconds(30);
};

/// A message, and whence it came.
struct DiameterArrival {
    diameter::Message message;
    std::string octets;
    /// Which peer the neighbour is: see DiameterStack::peer().
    std::size_t peer = 0;
    diameter::Origin neighbour;
    Endpoint address;
};

/// Call it once, from any thread.
using DiameterReply = std::function<void(const diameter::Message&)>;

struct DiameterHooks {
    /// A request of the application. It runs on an event loop.
    std::function<void(DiameterArrival, DiameterReply)> on_request;
    /// May be empty. A peer has connected, and `fault` is empty, or it has no connection left. It must
    /// not use the node.
    std::function<void(std::string_view fault)> on_change;
};

struct DiameterOutcome {
    std::optional<DiameterArrival> answer;
    /// Without an answer: too many requests were waiting. Otherwise there was no route or no time left.
    bool is_congested = false;
};

}  // namespace haligate::net
