#pragma once

#include <vector>

#include "calls/settings.hpp"
#include "routing/decider.hpp"
#include "routing/route_request.hpp"

namespace haligate::routing {

/// The locations that came with a request to route, weighed against those that its call holds.
class Offer {
public:
    /// `request` must outlive it.
    Offer(const RouteRequest& request, Time arrived, const calls::Settings& settings);

    /// What to route on, best first. `call` may be null.
    Evidence evidence_of(const calls::CallPtr& call) const;
    /// What the call learns from the request: its own best location, or else its cell's.
    Location news(const Decision& decision, const calls::Call& call) const;

private:
    bool is_current(const calls::FixPtr& held) const;
    bool has_moved(const calls::Call& call) const;
    calls::FixPtr best_offered(const Decision& decision) const;

    const RouteRequest& request_;
    Time arrived_;
    std::vector<calls::FixPtr> offered_;
};

}  // namespace haligate::routing
