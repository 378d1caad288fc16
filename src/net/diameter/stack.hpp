#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haligate/codec/diameter.hpp"
#include "net/access.hpp"
#include "net/tcp.hpp"
#include "support/alarms.hpp"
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

class DiameterNeighbours;

/// A Diameter node for one application, whichever stack runs its base protocol. Any thread may use it.
class DiameterStack {
public:
    /// Call it once, from any thread.
    using Reply = std::function<void(const diameter::Message&)>;

    struct Hooks {
        /// A request of the application. It runs on an event loop.
        std::function<void(DiameterArrival, Reply)> on_request;
        /// May be empty. A peer has connected, and `fault` is empty, or it has no connection left. It must
        /// not use the node.
        std::function<void(std::string_view fault)> on_change;
    };

    struct Outcome {
        std::optional<DiameterArrival> answer;
        /// Without an answer: too many requests were waiting. Otherwise there was no route or no time left.
        bool is_congested = false;
    };

    virtual ~DiameterStack() = default;
    DiameterStack(const DiameterStack&) = delete;
    DiameterStack& operator=(const DiameterStack&) = delete;

    /// As they were at the start.
    const DiameterSettings& settings() const;
    /// As it is now. A peer's number is its place in settings(), or a later one if a reload added it.
    const DiameterPeer& peer(std::size_t number) const;

    /// Whether request() has a neighbour to send to now. It takes one short lock.
    bool reaches(std::string_view host, std::string_view via) const;
    /// Gives the request a Session-Id and sends it to its Destination-Host if that is a neighbour, else to
    /// `via`, else to a relay. Calls `done` once, within `limit`.
    void request(diameter::Message message, const std::string& via, Duration limit,
                 std::function<void(Outcome)> done) const;
    /// Tells each neighbour that we are stopping. Call it once the loops have stopped.
    virtual void take_leave();

protected:
    /// An alarm stands while a peer that is listed by name, or that we dial, has lost its connection.
    DiameterStack(DiameterSettings settings, Hooks hooks, Alarms& alarms);

    const std::shared_ptr<DiameterNeighbours>& neighbours() const { return neighbours_; }

private:
    std::shared_ptr<DiameterNeighbours> neighbours_;
};

}  // namespace haligate::net
