#pragma once

#include <functional>
#include <memory>

#include "calls/calls.hpp"
#include "routing/decider.hpp"
#include "routing/lender.hpp"
#include "routing/route_request.hpp"
#include "support/alarms.hpp"

namespace haligate::routing {

/// The outcome of the note that records each decision.
inline constexpr std::string_view routed_note = "routed";

/// Routes live calls: it waits for a fix where that can help, lends the ESRK, and stores and records the
/// route. Any thread may use it, and nothing here blocks.
class Router {
public:
    using Request = RouteRequest;

    /// `receipt.call` is null if the call has ended or was never opened.
    using Done = std::function<void(const calls::Route&, const calls::Receipt& receipt)>;

    /// Neither does anything once there is a decision.
    struct Controls {
        Task cancel;
        /// Decides on what is known now.
        Task hurry;
    };

    /// It must be made before the first report. All its work is done on `scheduler`, the decider's own.
    Router(const Decider& decider, calls::Calls& calls, Scheduler& scheduler, Alarms& alarms);

    /// Calls `done` once, from any thread, unless it is cancelled.
    Controls route(Request request, Done done);

    const Decider& decider() const { return decider_; }
    Lender& lender() { return lender_; }

private:
    class Session;

    const Decider& decider_;
    calls::Calls& calls_;
    Scheduler& scheduler_;
    Lender lender_;
};

}  // namespace haligate::routing
