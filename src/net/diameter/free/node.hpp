#pragma once

#include "net/diameter/stack.hpp"

namespace haligate::net {

struct FreeDiameterSettings {
    /// Its host is an IP address. With `tls`, every peer that connects must show a certificate.
    ListenSettings listener;
    /// The library has one set of credentials, for the listener and for every peer that we dial.
    std::optional<TlsSettings> credentials;
};

/// The base protocol on freeDiameter's libfdcore. A process may make many, but can start only one.
class FreeDiameterNode final : public DiameterStack {
public:
    /// Reserves its port, and throws BadInput if it cannot. A peer that we dial needs a host name and an IP
    /// address.
    FreeDiameterNode(DiameterSettings settings, FreeDiameterSettings own, Hooks hooks, Alarms& alarms);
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
