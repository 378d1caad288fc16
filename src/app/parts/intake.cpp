#include "network/intake/intake.hpp"

#include "app/parts/mlp.hpp"
#include "app/parts/parts.hpp"

namespace haligate::app {

void add_intake(Gateway& gateway) {
    if (!gateway.config().has("intake")) {
        return;
    }
    std::vector<net::Client> clients;
    for (const settings::Table& table : net::client_tables(gateway.config().table("intake"))) {
        clients.push_back(net::Client::read(table));
        if (!clients.back().needs_credential() && !gateway.is_lab()) {
            table.fail("", "the intake needs a credential: set password or certificate");
        }
    }
    const auto& intake = gateway.make<network::Intake>(gateway.calls(), gateway.uris(), clients,
                                                       gateway.find<routing::Router>());
    gateway.serve_http(
        "intake", 9230,
        {taking_emerep(gateway, std::move(clients), net::handler_of(intake)), network::Intake::longest_body});
}

}  // namespace haligate::app
