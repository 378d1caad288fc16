#include "haligate/codec/slg.hpp"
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
    for (const settings::Table& client : net::client_tables(table)) {
        const net::DiameterPeer& peer = s.node.peers.emplace_back(read_peer(client, s.is_sctp));
        if (!peer.client.certificate_names.empty() && !table.table("tls").has("ca") && !client.has("tls")) {
            client.fail("certificate", "no certificate can be checked without tls.ca");
        }
        s.orientation_steps.push_back(static_cast<int>(client.integer("orientation_step", {1, 2}, 1)));
    }
    return s;
}

}  // namespace haligate::network
