#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>

#include "calls/calls.hpp"
#include "calls/route.hpp"
#include "net/sip/agent.hpp"
#include "routing/lender.hpp"

namespace haligate::network {

/// Releases a call when its E-CSCF says that the dialog has ended (RFC 4235; ATIS-0700042 Annex A, steps 11
/// and 33). A subscription that fails is tried again. Meanwhile the call may well be live, so it is left to
/// its timer, but in the end its ESRK is taken back. Use it only on the agent's thread.
class DialogWatch {
public:
    /// `own_uri` is the From of its requests. `esrk_hold` is read each time that it is needed.
    DialogWatch(net::sip::Agent& agent, calls::Calls& calls, routing::Lender& lender, std::string own_uri,
                const Duration& esrk_hold);

    /// Subscribes at the route's notifier, if it has one, in place of any earlier subscription for the call.
    void follow(const std::string& call_id, const calls::Route& route);
    /// Unsubscribes, if need be.
    void forget(const std::string& call_id);

private:
    struct Subscription;
    using SubscriptionPtr = std::shared_ptr<Subscription>;

    struct Backlog {
        std::size_t unanswered = 0;
        /// Those that wait for their turn to begin.
        std::deque<std::weak_ptr<Subscription>> waiting;
    };

    void begin(const SubscriptionPtr& subscription);
    void take_turns(const std::string& notifier);
    void subscribe(const SubscriptionPtr& subscription);
    void take_response(const SubscriptionPtr& subscription, const net::sip::Response& response);
    void take_request(const SubscriptionPtr& subscription, net::sip::Transaction& transaction);
    /// Its dialog is over, and the call is not known to be.
    void lose(const SubscriptionPtr& subscription, bool may_try_again);
    void start_esrk_hold(Subscription& subscription);
    /// Null if the call has ended, or if the caller has called again and it belongs to another dialog now.
    calls::CallPtr call_of(const Subscription& subscription) const;
    void release(const Subscription& subscription);
    void take_back_esrk(const Subscription& subscription);

    net::sip::Agent& agent_;
    calls::Calls& calls_;
    routing::Lender& lender_;
    std::string own_uri_;
    const Duration& esrk_hold_;
    /// By call id.
    std::unordered_map<std::string, SubscriptionPtr> subscriptions_;
    /// By notifier.
    std::map<std::string, Backlog> backlogs_;
};

}  // namespace haligate::network
