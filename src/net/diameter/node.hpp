#pragma once

#include "net/diameter/stack.hpp"

namespace haligate::net {

/// Our own base protocol (RFC 6733 clause 5), on the event loops.
class DiameterNode final : public DiameterStack {
public:
    DiameterNode(DiameterSettings settings, Hooks hooks, Alarms& alarms);
    ~DiameterNode() override;

    /// For a listener.
    HandlerFactory acceptor() const;
    /// Connects to each peer that we dial, and again whenever that fails.
    void dial(EventLoop& loop);

private:
    class Dialler;

    Alarms& alarms_;
    std::vector<std::unique_ptr<Dialler>> diallers_;
};

}  // namespace haligate::net
