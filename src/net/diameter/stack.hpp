#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "net/diameter/peer.hpp"
#include "support/alarms.hpp"

namespace haligate::net {

class DiameterNeighbours;

/// A Diameter node for one application, whichever stack runs its base protocol. Any thread may use it.
class DiameterStack {
public:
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
                 std::function<void(DiameterOutcome)> done) const;
    /// For a reload, if the stack can change its peers while it runs.
    virtual void use(const std::vector<DiameterPeer>& /*peers*/, EventLoop& /*loop*/) {}
    /// Tells each neighbour that we are stopping. Call it once the loops have stopped.
    virtual void take_leave();

protected:
    /// An alarm stands while a peer that is listed by name, or that we dial, has lost its connection.
    DiameterStack(DiameterSettings settings, DiameterHooks hooks, Alarms& alarms);

    const std::shared_ptr<DiameterNeighbours>& neighbours() const { return neighbours_; }

private:
    std::shared_ptr<DiameterNeighbours> neighbours_;
};

}  // namespace haligate::net
