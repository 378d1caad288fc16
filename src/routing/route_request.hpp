#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calls/record.hpp"

namespace haligate::routing {

struct RouteRequest {
    /// Empty if no call could be opened, which does not stop it from being routed.
    std::string call_id;
    std::string cell;
    std::string service;
    /// Locations that came with the request. The best joins the call, even if it may not be routed on.
    std::vector<Location> offered;
    bool may_route_on_offered = true;
    /// They answered emergencyRouting, so a cell's among them may be an Associated Location.
    bool is_offered_for_routing = false;
    /// At most the route timer.
    Duration wait{};
    /// Someone else has reported the call, and may yet report a fix.
    bool is_reported = false;
    /// See calls::Route.
    std::string session;
    std::string notifier;
    calls::Party from;
    /// When the request came, if that was before now.
    std::optional<Time> arrived;
};

}  // namespace haligate::routing
