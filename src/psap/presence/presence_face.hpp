#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "calls/admission.hpp"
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
    /// Puts a new configuration in force. Only the subscriptions that it would not allow are ended.
    void reconfigure(PresenceSettings settings, const mapping::Methods& methods);
    /// Subscriptions do not outlast the process, so each subscriber is told to subscribe again: at once if
    /// another node can serve it, or else shortly. `done` runs when they have answered, or have had time to.
    void drain(Task done);

    /// Any thread may ask.
    std::size_t subscriptions() const { return count_; }

private:
    struct Entry {
        std::shared_ptr<presence::Subscription> subscription;
        net::Peer peer;
        /// Empty for a fetch.
        std::string call_id;
        /// It named the caller, and showed no location URI.
        bool is_by_identity = false;
    };

    using Counts = std::unordered_map<std::string, std::size_t>;

    // These throw the response that refuses the request.
    void begin(net::sip::Transaction& transaction);
    void renew(std::uint64_t number, net::sip::Transaction& transaction);
    const PresenceSettings::Client& admit(const net::Peer& peer) const;
    calls::CallPtr find_call(const std::string& uri, bool by_identity) const;
    void check_room(const std::string& call_id, const net::Peer& peer, bool is_fetch) const;
    void check_load(calls::Rank rank) const;
    presence::Terms read_terms(const net::sip::Request& request, presence::Filters filters) const;

    /// The client with the most rights that the peer could be, if any.
    const PresenceSettings::Client* client_for(const net::Peer& peer) const;
    void forget(std::uint64_t number);
    void interrupt_from(std::uint64_t first, Task done);
    void await_answers(Duration until, Task done);

    PresenceSettings settings_;
    calls::Calls& calls_;
    presence::Documents documents_;
    Scheduler& scheduler_;
    /// By a number that grows with each.
    std::map<std::uint64_t, Entry> entries_;
    std::uint64_t last_number_ = 0;
    std::atomic<std::size_t> count_ = 0;
    Counts by_call_;
    Counts by_address_;
    Timer draining_;
};

}  // namespace haligate::psap
