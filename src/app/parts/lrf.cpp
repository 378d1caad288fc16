#include "app/drain.hpp"
#include "app/parts/parts.hpp"
#include "network/lrf/lrf_face.hpp"

namespace haligate::app {

void add_lrf(Gateway& gateway) {
    const settings::Table section = gateway.config().table("routing");
    if (!section.has("client")) {
        return;
    }
    auto* agent = gateway.find<net::sip::Agent>();
    if (agent == nullptr) {
        section.fail("client", "an E-CSCF needs a [sip] section to reach the gateway by");
    }
    auto& face = gateway.make<network::LrfFace>(network::LrfSettings::read(section), gateway.calls(),
                                                *gateway.find<routing::Router>(), gateway.uris(), *agent,
                                                gateway.loops().first());
    for (const char* method : {"INVITE", "MESSAGE"}) {
        agent->handle(method,
                      [&face](const net::sip::TransactionPtr& transaction) { face.handle(transaction); });
    }
    gateway.on_reload("routing", [agent, &face](const Configuration& config) -> Task {
        return [agent, &face, settings = network::LrfSettings::read(config.table.table("routing"))] {
            agent->post([&face, settings] { face.reconfigure(settings); });
        };
    });
    gateway.needs_restart({"routing.references.tls"});
    gateway.find<Drain>()->on_begin([agent, &face] { agent->post([&face] { face.stop_waiting(); }); });
    gateway.on_start([agent, &face] { agent->post([&face] { face.resume(); }); });
}

}  // namespace haligate::app
