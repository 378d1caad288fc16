#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"
#include "net/http/fetch.hpp"
#include "net/sip/message.hpp"

namespace haligate::lab {

struct SipTarget {
    /// A sip: or sips: URI. Its host is looked up as an address, never by SRV.
    std::string uri;
    /// By default TLS for sips:, else what the URI's parameter says, else UDP.
    std::optional<net::sip::Transport> transport;
    /// The wait for the answer to a SUBSCRIBE, and what TLS needs.
    net::FetchOptions options;
};

struct SipTerms {
    /// Zero fetches once, or unsubscribes.
    std::chrono::seconds expires{0};
    /// A filter-set document, or empty.
    std::string filter;
    /// More parameters for the Event header, such as {"max-rate", "0.5"}.
    std::vector<net::sip::Header> parameters;
};

struct SipNotification {
    net::sip::Request request;
    Time arrived;
    /// The Subscription-State header, such as "active;expires=600".
    std::string state;
    bool is_last = false;
    /// Nothing if it has no body, or one that cannot be read, which `losses` then says.
    std::optional<Location> location;
    Losses losses;
};

struct SipRecord {
    bool is_sent = false;
    std::string text;
};

/// One presence subscription at any server. It answers each NOTIFY as it comes, and refreshes in time. Its
/// functions block, and belong to the thread that made it.
class SipSubscriber {
public:
    /// Sends nothing yet. Throws BadInput or net::Unreachable.
    explicit SipSubscriber(const SipTarget& target);
    /// Unsubscribes, if need be.
    ~SipSubscriber();

    /// Subscribes, or changes the terms, and returns the final response. Throws net::Unreachable if none
    /// comes.
    net::sip::Response subscribe(const SipTerms& terms);
    /// The oldest NOTIFY that has not been taken, of the last 1,000. Nothing if none comes in time. Throws
    /// net::Unreachable if a refresh has failed.
    std::optional<SipNotification> next(Duration patience);
    /// The first 1,000 messages, in order.
    std::vector<SipRecord> messages() const;

private:
    class State;
    std::unique_ptr<State> state_;
};

/// "404 Not Found: No live call has this URI.", with the text of its Warning header if it has one.
std::string describe(const net::sip::Response& response);

}  // namespace haligate::lab
