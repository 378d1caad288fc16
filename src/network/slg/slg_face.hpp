#pragma once

#include <deque>
#include <mutex>
#include <vector>

#include "net/diameter/node.hpp"
#include "network/lcs/core_calls.hpp"
#include "support/alarms.hpp"

namespace haligate::network {

struct SlgSettings {
    CoreSettings core;
    net::DiameterSettings node;
    bool is_sctp = false;
    /// For each peer: see gad::read().
    std::vector<int> orientation_steps;

    static SlgSettings read(const settings::Table& table);
};

/// Takes Location-Reports from MMEs, and asks them to Provide-Location (docs/slg.md).
class SlgFace final : public calls::Locator {
public:
    SlgFace(SlgSettings settings, calls::Calls& calls, Scheduler& scheduler, Alarms& alarms);

    const net::DiameterNode& node() const { return node_; }

    bool can_locate(const calls::Call& call) const override;
    void locate(const calls::CallPtr& call, std::function<void(Result)> done) override;

private:
    void serve(net::DiameterArrival request, const net::DiameterNode::Reply& reply);
    Envelope envelope_of(net::DiameterArrival& arrival) const;
    void note_accepted(std::size_t request);
    bool was_accepted(std::size_t request);

    std::mutex mutex_;
    /// The latest reports to be accepted, oldest first.
    std::deque<std::size_t> accepted_;
    CoreCalls core_;
    std::vector<int> orientation_steps_;
    net::DiameterNode node_;
};

}  // namespace haligate::network
