#include "app/parts/parts.hpp"
#include "network/slg/slg_face.hpp"

namespace haligate::app {

void add_slg(Gateway& gateway) {
    if (!gateway.config().has("slg")) {
        return;
    }
    network::SlgSettings settings = network::SlgSettings::read(gateway.config().table("slg"));
    // The watchdog finds dead peers, so the idle limit only has to stay out of its way.
    const net::ListenSettings listener = gateway.listen_settings("slg", {.endpoint = {.port = 3868},
                                                                         .idle_limit = std::chrono::hours(1),
                                                                         .most_connections = 1024,
                                                                         .is_sctp = settings.is_sctp});
    auto& face = gateway.make<network::SlgFace>(std::move(settings), gateway.calls(), gateway.loops().first(),
                                                gateway.alarms());
    gateway.calls().add_locator(face);
    gateway.announce("slg", gateway.listen("slg", listener, face.node().acceptor()));
    gateway.on_start([&face, &gateway] { face.node().dial(gateway.loops().first()); });
    gateway.on_stop([&face] { face.node().take_leave(); });
}

}  // namespace haligate::app
