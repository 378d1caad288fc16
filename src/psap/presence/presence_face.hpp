#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "calls/calls.hpp"
#include "net/access.hpp"
#include "psap/presence/subscription.hpp"

namespace haligate::psap {

struct PresenceSettings {
    struct Client {
        net::Client rule;
        /// It may name a caller by number or ESRK, and need not hold a location URI.
        bool by_identity = false;
    };

    std::vector<Client> clients;
    Duration min_expires = std::chrono::seconds(10);
    Duration max_expires = std::chrono::hours(1);
    std::size_t most_subscriptions = 100'000;
    std::size_t most_for_one_call = 100;

    static PresenceSettings read(const settings::Table& table);
};

/// Dereferences SIP location URIs by the presence event package (RFC 3856). Use it only on the scheduler's
/// thread.
class PresenceFace {
public:
    PresenceFace(PresenceSettings settings, calls::Calls& calls, const mapping::Methods& methods,
                 Scheduler& scheduler);

    /// What to say of it in answer to OPTIONS.
    static std::vector<net::sip::Header> capabilities();

    /// Answers a SUBSCRIBE that belongs to no dialog.
    void subscribe(net::sip::Transaction& transaction);
    /// Subscriptions do not outlast the process, so each subscriber is told to try again shortly.
    void interrupt_all();

private:
    using Subscriptions = std::unordered_map<std::uint64_t, std::shared_ptr<presence::Subscription>>;

    // These throw the response that refuses the request.
    void begin(net::sip::Transaction& transaction);
    void renew(const std::string& call_id, std::uint64_t number, net::sip::Transaction& transaction);
    /// The client with the most rights that the peer could be.
    const PresenceSettings::Client& admit(const net::Peer& peer) const;
    calls::CallPtr find_call(const std::string& uri, bool by_identity) const;
    void check_room(const std::string& call_id, bool is_fetch) const;
    presence::Terms read_terms(const net::sip::Request& request, presence::Filters filters) const;

    void forget(const std::string& call_id, std::uint64_t number);

    PresenceSettings settings_;
    calls::Calls& calls_;
    const mapping::Methods& methods_;
    Scheduler& scheduler_;
    std::unordered_map<std::string, Subscriptions> by_call_;
    std::size_t count_ = 0;
    std::uint64_t last_number_ = 0;
};

}  // namespace haligate::psap
