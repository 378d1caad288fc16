#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>

#include "calls/calls.hpp"
#include "calls/route.hpp"
#include "net/sip/agent.hpp"

namespace haligate::network {

/// Where a request for this sip: URI goes. Throws BadInput.
net::sip::Destination destination_of(const std::string& uri);

/// Releases a call when its E-CSCF says that the dialog has ended (RFC 4235; ATIS-0700042 Annex A, steps 11
/// and 33). If a subscription fails, the call is left to its timer. Use it only on the agent's thread.
class DialogWatch {
public:
    /// `own_uri` is the From of its requests.
    DialogWatch(net::sip::Agent& agent, calls::Calls& calls, std::string own_uri);

    /// Subscribes at the route's notifier, if it has one, in place of any earlier subscription for the call.
    void follow(const std::string& call_id, const calls::Route& route);
    /// Unsubscribes, if need be.
    void forget(const std::string& call_id);

private:
    struct Subscription;
    using SubscriptionPtr = std::shared_ptr<Subscription>;

    struct Backlog {
        std::size_t unanswered = 0;
        /// The calls that wait for their turn to be subscribed for.
        std::deque<std::string> call_ids;
    };

    void take_turns(const std::string& notifier);
    void subscribe(const SubscriptionPtr& subscription);
    void take_response(const SubscriptionPtr& subscription, const net::sip::Response& response);
    void take_request(const SubscriptionPtr& subscription, net::sip::Transaction& transaction);
    void release(const Subscription& subscription);
    void drop(const Subscription& subscription);

    net::sip::Agent& agent_;
    calls::Calls& calls_;
    std::string own_uri_;
    /// By call id.
    std::unordered_map<std::string, SubscriptionPtr> subscriptions_;
    /// By notifier.
    std::map<std::string, Backlog> backlogs_;
};

}  // namespace haligate::network
