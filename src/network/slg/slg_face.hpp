#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <vector>

#include "net/diameter/free/node.hpp"
#include "network/lcs/core_calls.hpp"
#include "support/live.hpp"

namespace haligate::network {

struct SlgSettings {
    CoreSettings core;
    net::DiameterSettings node;
    bool is_sctp = false;
    /// Set for `stack = "freediameter"`. Its listener is left for the caller to fill in.
    std::optional<net::FreeDiameterSettings> free_diameter;
    /// By client id: see gad::read().
    std::map<std::string, int> orientation_steps;

    static SlgSettings read(const settings::Table& table);
};

/// Takes Location-Reports from MMEs, and asks them to Provide-Location (docs/slg.md).
class SlgFace final : public calls::Locator {
public:
    using MakeNode =
        std::function<std::unique_ptr<net::DiameterStack>(net::DiameterSettings, net::DiameterHooks)>;

    SlgFace(SlgSettings settings, calls::Calls& calls, Scheduler& scheduler, const MakeNode& make_node);

    net::DiameterStack& node() { return *node_; }

    /// For a reload.
    void use(const std::map<std::string, int>& orientation_steps);

    bool can_locate(const calls::Call& call) const override;
    bool reaches(const calls::Call& call) const override;
    void locate(const calls::CallPtr& call, std::function<void(Result)> done) override;

private:
    void serve(net::DiameterArrival request, const net::DiameterReply& reply);
    Envelope envelope_of(net::DiameterArrival& arrival) const;
    int orientation_step_of(const Envelope& envelope) const;
    void note_accepted(std::size_t request);
    bool was_accepted(std::size_t request);

    std::mutex mutex_;
    /// The latest reports to be accepted, oldest first.
    std::deque<std::size_t> accepted_;
    CoreCalls core_;
    Live<std::map<std::string, int>> orientation_steps_;
    std::unique_ptr<net::DiameterStack> node_;
};

}  // namespace haligate::network
