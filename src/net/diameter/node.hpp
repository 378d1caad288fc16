#pragma once

#include <map>

#include "net/diameter/stack.hpp"

namespace haligate::net {

/// Our own base protocol (RFC 6733 clause 5), on the event loops.
class DiameterNode final : public DiameterStack {
public:
    DiameterNode(DiameterSettings settings, DiameterHooks hooks, Alarms& alarms);
    ~DiameterNode() override;

    /// For a listener.
    HandlerFactory acceptor() const;
    /// Connects to each peer that we dial, and again whenever that fails.
    void dial(EventLoop& loop);
    /// A link stays up if its client still admits it, and if we would still dial the same address.
    void use(const std::vector<DiameterPeer>& peers, EventLoop& loop) override;

private:
    class Dialler;

    Alarms& alarms_;
    /// With the stopped ones, whose connections may still be closing.
    std::vector<std::unique_ptr<Dialler>> diallers_;
    /// By the peer's number and its address.
    std::map<std::pair<std::size_t, std::string>, Dialler*> dialling_;
};

}  // namespace haligate::net
