#pragma once

#include "net/diameter/free/settings.hpp"
#include "net/diameter/stack.hpp"

namespace haligate::net {

/// The base protocol on freeDiameter's libfdcore. A process may make many, but can start only one.
class FreeDiameterNode final : public DiameterStack {
public:
    /// Reserves its port, and throws BadInput if it cannot. A peer that we dial needs a host name and an IP
    /// address.
    FreeDiameterNode(DiameterSettings settings, FreeDiameterSettings own, DiameterHooks hooks,
                     Alarms& alarms);
    ~FreeDiameterNode() override;

    /// With the port that was really bound.
    const Endpoint& endpoint() const;

    /// Listens, and connects to each peer that we dial. Throws BadInput.
    void start();
    /// Waits a second at most for the neighbours' answers.
    void take_leave() override;

private:
    class Clerk;
    std::unique_ptr<Clerk> clerk_;
};

}  // namespace haligate::net
