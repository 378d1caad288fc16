#include "app/parts/parts.hpp"
#include "haligate/base/error.hpp"
#include "net/diameter/node.hpp"
#include "network/slg/slg_face.hpp"

namespace haligate::app {
namespace {

using MakeNode = network::SlgFace::MakeNode;

MakeNode builtin(Gateway& gateway, const net::ListenSettings& listener) {
    return [&gateway, listener](net::DiameterSettings settings, net::DiameterHooks hooks) {
        auto node =
            std::make_unique<net::DiameterNode>(std::move(settings), std::move(hooks), gateway.alarms());
        gateway.announce("slg", gateway.listen("slg", listener, node->acceptor()));
        gateway.on_start([&node = *node, &gateway] { node.dial(gateway.loops().first()); });
        return node;
    };
}

MakeNode free_diameter(Gateway& gateway, const net::FreeDiameterSettings& own) {
    return [&gateway, own](net::DiameterSettings settings, net::DiameterHooks hooks) {
        try {
            auto node = std::make_unique<net::FreeDiameterNode>(std::move(settings), own, std::move(hooks),
                                                                gateway.alarms());
            gateway.announce("slg", node->endpoint());
            gateway.needs_restart({"slg.tls"});
            gateway.on_start([&node = *node] { node.start(); });
            return node;
        } catch (const BadInput& error) {
            gateway.config().table("slg").fail("listen", error.what());
        }
    };
}

network::SlgSettings read_settings(const settings::Table& section, manage::Status& status) {
    network::SlgSettings settings = network::SlgSettings::read(section);
    for (net::DiameterPeer& peer : settings.node.peers) {
        peer.contact = &status.contact("slg", peer.client.id);
    }
    return settings;
}

/// Only the clients can change, and only on the built-in stack.
void reload_clients(Gateway& gateway, network::SlgFace& face) {
    gateway.on_reload("slg", [&gateway, &face](const Configuration& config) -> Task {
        const settings::Table section = config.table.table("slg");
        net::client_tables(section);
        // The rest is read from a copy, so that it does not count as applied.
        const auto next = config.table.has("slg")
                              ? read_settings(section.overlaid_with(section), gateway.status())
                              : network::SlgSettings();
        return [&gateway, &face, next] {
            face.use(next.orientation_steps);
            face.node().use(next.node.peers, gateway.loops().first());
        };
    });
}

}  // namespace

void add_slg(Gateway& gateway) {
    if (!gateway.config().has("slg")) {
        return;
    }
    network::SlgSettings settings = read_settings(gateway.config().table("slg"), gateway.status());
    // The watchdog finds dead peers, so the idle limit only has to stay out of its way.
    const net::ListenSettings listener = gateway.listen_settings("slg", {.endpoint = {.port = 3868},
                                                                         .idle_limit = std::chrono::hours(1),
                                                                         .most_connections = 1024,
                                                                         .is_sctp = settings.is_sctp});
    const bool is_builtin = !settings.free_diameter;
    const MakeNode make_node = is_builtin
                                   ? builtin(gateway, listener)
                                   : free_diameter(gateway, {listener, settings.free_diameter->credentials});
    auto& face = gateway.make<network::SlgFace>(std::move(settings), gateway.calls(), gateway.loops().first(),
                                                make_node);
    gateway.calls().add_locator(face);
    if (is_builtin) {
        reload_clients(gateway, face);
    }
    gateway.on_stop([&face] { face.node().take_leave(); });
}

}  // namespace haligate::app
