#pragma once

#include <memory>
#include <string>
#include <vector>

#include "calls/location_uris.hpp"
#include "net/access.hpp"
#include "net/http/client.hpp"
#include "network/lrf/dialog_watch.hpp"
#include "routing/router.hpp"

namespace haligate::network {

struct LrfSettings {
    /// An E-CSCF.
    struct Client {
        net::Client rule;
        bool dialog_events = true;
        /// If empty, subscriptions go to whoever sent the INVITE.
        std::string subscribe_to;
        /// It vouches for the From header of a request that has no P-Asserted-Identity.
        bool trusts_from = false;
    };

    std::vector<Client> clients;
    /// The servers whose location references may be followed, as Url::origin() gives them.
    std::vector<std::string> reference_origins;
    Duration reference_timeout = std::chrono::seconds(2);
    net::TlsSettings reference_tls;
    bool needs_routing_permission = true;
    /// See Redirect. If empty, these are the E-CSCF's address and our own.
    std::string tel_domain;
    std::string ioi;
    /// How long a call keeps a lent ESRK while its dialog cannot be followed.
    Duration esrk_hold = std::chrono::hours(1);
    std::size_t most_waiting = 20'000;

    /// From the `[routing]` section.
    static LrfSettings read(const settings::Table& table);
};

/// The LRF as a SIP redirect server (docs/routing.md). It runs on the agent's thread.
class LrfFace {
public:
    /// It must be made before the first report. References are fetched on `loop`.
    LrfFace(LrfSettings settings, calls::Calls& calls, routing::Router& router,
            const calls::LocationUris& uris, net::sip::Agent& agent, net::EventLoop& loop);

    /// For INVITE, and for MESSAGE, which has no dialog to follow.
    void handle(const net::sip::TransactionPtr& transaction);
    /// Subscribes for the live calls that this node is not following: now, as after a restart, and whenever
    /// another node has gone.
    void resume();
    /// Requests in hand keep the client that they came with. `reference_tls` stays as it was.
    void reconfigure(LrfSettings settings);
    /// Routes every request in hand on what is known now.
    void stop_waiting();

private:
    struct Exchange;
    using ExchangePtr = std::shared_ptr<Exchange>;

    void watch_nodes(std::size_t present_before);
    void follow_all();
    void join_call(Exchange& exchange, calls::Report report);
    void fetch_reference(const ExchangePtr& exchange, const net::Url& url);
    void route(const ExchangePtr& exchange);
    void answer(Exchange& exchange, const calls::Route& route, const calls::CallPtr& call);
    void cancel(Exchange& exchange);

    LrfSettings settings_;
    calls::Calls& calls_;
    routing::Router& router_;
    const calls::LocationUris& uris_;
    net::sip::Agent& agent_;
    net::HttpClient references_;
    DialogWatch dialogs_;
    Timer node_watch_;
    /// Our host, as it stands in a URI.
    std::string own_host_;
    /// The requests that have not been answered.
    std::unordered_map<Exchange*, ExchangePtr> exchanges_;
};

}  // namespace haligate::network
