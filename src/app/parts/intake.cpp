#include "network/intake/intake.hpp"

#include "app/parts/live_face.hpp"
#include "app/parts/mlp.hpp"
#include "app/parts/parts.hpp"

namespace haligate::app {
namespace {

std::vector<net::Client> read_clients(const Configuration& config, bool is_lab) {
    std::vector<net::Client> clients;
    for (const settings::Table& table : net::client_tables(config.table.table("intake"))) {
        clients.push_back(net::Client::read(table));
        if (!clients.back().needs_credential() && !is_lab) {
            table.fail("", "the intake needs a credential: set password or certificate");
        }
    }
    return clients;
}

}  // namespace

void add_intake(Gateway& gateway) {
    if (!gateway.config().has("intake")) {
        return;
    }
    const auto& clients = gateway.live(
        "intake", [&gateway](const Configuration& config) { return read_clients(config, gateway.is_lab()); });
    const auto& intake = gateway.live(
        "intake", [&gateway, router = gateway.find<routing::Router>()](const Configuration& config) {
            return network::Intake(gateway.calls(), gateway.uris(), read_clients(config, gateway.is_lab()),
                                   router);
        });
    gateway.serve_http(
        "intake", 9230,
        {taking_emerep(gateway, clients, handler_of_live(intake)), network::Intake::longest_body});
}

}  // namespace haligate::app
