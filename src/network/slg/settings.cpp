#include <set>

#include "haligate/base/text.hpp"
#include "haligate/codec/slg.hpp"
#include "net/diameter/free/sockets.hpp"
#include "net/standing_link.hpp"
#include "network/slg/slg_face.hpp"

namespace haligate::network {
namespace {

constexpr std::uint16_t diameter_port = 3868;

std::string read_name(const settings::Table& table, std::string_view key, const std::string& name) {
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";
    if (name.empty() || name.size() > 255 || name.find_first_not_of(allowed) != std::string::npos) {
        table.fail(key, R"(expected a domain name, such as "node1.example.net")");
    }
    return name;
}

net::DiameterPeer read_peer(const settings::Table& table, bool is_sctp) {
    net::DiameterPeer peer{net::Client::read(table, false)};
    if (const std::string host = table.text("host", peer.client.id); host != "*") {
        peer.origin.host = read_name(table, table.has("host") ? "host" : "id", host);
    }
    if (table.has("realm") || peer.origin.host.empty()) {
        peer.origin.realm = read_name(table, "realm", table.text("realm"));
    }
    if (table.has("tls") && (!table.has("address") || is_sctp)) {
        table.fail("tls", "this is for a TCP connection that we make, to the client's address");
    }
    if (table.has("address")) {
        peer.dial = net::read_connect_options(table, diameter_port);
        peer.dial->is_sctp = is_sctp;
    }
    return peer;
}

/// What freeDiameter cannot honour is refused.
class FreeDiameterRules {
public:
    FreeDiameterRules(const settings::Table& table, const net::DiameterSettings& node)
        : listen_(net::read_endpoint(table, "listen", diameter_port)) {
        refuse_if(!net::free_diameter::Address::of(listen_), table, "listen", "needs an IP address");
        refuse_if(table.has("idle_timeout"), table, "idle_timeout", "has no idle limit but the watchdog");
        refuse_if(table.has("message_timeout"), table, "message_timeout",
                  "has no limit on a message but the watchdog");
        refuse_if(node.watchdog < std::chrono::seconds(6) ||
                      node.watchdog % std::chrono::seconds(1) != Duration::zero(),
                  table, "watchdog", "needs whole seconds, and at least 6");
        refuse_underscore(table, "identity", node.own.host);
        refuse_underscore(table, "realm", node.own.realm);
        if (table.has("tls")) {
            credentials_ = net::TlsSettings::read(table.table("tls"), true);
            refuse_if(credentials_->ca.empty() || !credentials_->require_certificate, table, "tls",
                      "demands a certificate of every peer: set ca, and leave require_certificate on");
        }
    }

    void check(const settings::Table& client, const net::DiameterPeer& peer) {
        refuse_underscore(client, client.has("host") ? "host" : "id", peer.origin.host);
        if (!peer.dial) {
            return;
        }
        const auto address = net::free_diameter::Address::of(peer.dial->endpoint);
        refuse_if(!address, client, "address", "needs an IP address");
        refuse_if(listen_.host == "0.0.0.0" && address->storage.ss_family != AF_INET, client, "address",
                  "cannot use IPv6 while it listens on 0.0.0.0");
        refuse_if(peer.origin.host.empty(), client, "host", "must know the name of a peer that it dials");
        refuse_if(!dialled_.insert(to_upper(peer.origin.host)).second, client, "address",
                  "dials each host at one address");
        if (client.has("tls")) {
            const net::TlsSettings own = net::TlsSettings::read(client.table("tls"), false);
            credentials_ = credentials_.value_or(own);
            refuse_if(own.certificate != credentials_->certificate || own.key != credentials_->key ||
                          own.ca != credentials_->ca,
                      client, "tls", "has one certificate, key and ca for all its connections");
        }
    }

    net::FreeDiameterSettings settings() const { return {.credentials = credentials_}; }

private:
    static void refuse_if(bool is_faulty, const settings::Table& table, std::string_view key,
                          std::string_view limit) {
        if (is_faulty) {
            table.fail(key, R"(stack = "freediameter" )" + std::string(limit));
        }
    }

    static void refuse_underscore(const settings::Table& table, std::string_view key,
                                  const std::string& name) {
        refuse_if(name.find('_') != std::string::npos, table, key, "allows no underscore in a name");
    }

    net::Endpoint listen_;
    std::optional<net::TlsSettings> credentials_;
    std::set<std::string> dialled_;
};

}  // namespace

SlgSettings SlgSettings::read(const settings::Table& table) {
    SlgSettings s{.core = CoreSettings::read(table),
                  .node = {.own = {read_name(table, "identity", table.text("identity")),
                                   read_name(table, "realm", table.text("realm"))},
                           .application = slg::application},
                  .is_sctp = table.choice<bool>("transport", {{"tcp", false}, {"sctp", true}})};
    if (s.is_sctp && table.has("tls")) {
        table.fail("tls", "TLS needs transport = \"tcp\"");
    }
    s.node.watchdog = table.duration("watchdog", s.node.watchdog);
    if (s.node.watchdog < std::chrono::seconds(1) || s.node.watchdog > std::chrono::minutes(10)) {
        table.fail("watchdog", "expected from a second to 10 minutes");
    }
    std::optional<FreeDiameterRules> rules;
    if (table.choice<bool>("stack", {{"builtin", false}, {"freediameter", true}})) {
        rules.emplace(table, s.node);
    }
    for (const settings::Table& client : net::client_tables(table)) {
        const net::DiameterPeer& peer = s.node.peers.emplace_back(read_peer(client, s.is_sctp));
        if (!peer.client.certificate_names.empty() && !table.table("tls").has("ca") && !client.has("tls")) {
            client.fail("certificate", "no certificate can be checked without tls.ca");
        }
        s.orientation_steps[peer.client.id] = static_cast<int>(client.integer("orientation_step", {1, 2}, 1));
        if (rules) {
            rules->check(client, peer);
        }
    }
    if (rules) {
        s.free_diameter = rules->settings();
    }
    return s;
}

}  // namespace haligate::network
