#include "store/routing.hpp"

#include "app/drain.hpp"
#include "app/open_decider.hpp"
#include "app/parts/parts.hpp"
#include "network/lrf/lrf_face.hpp"
#include "routing/keeper.hpp"

namespace haligate::app {

void add_routing(Gateway& gateway) {
    if (!gateway.config().has("routing")) {
        return;
    }
    net::EventLoop& loop = gateway.loops().first();
    routing::Decider& decider = gateway.keep(open_decider(gateway.config().table("routing"), gateway.home(),
                                                          gateway.mapping_files(), loop, gateway.alarms()));
    auto& router = gateway.make<routing::Router>(decider, gateway.calls(), loop, gateway.alarms());
    auto& keeper = gateway.make<routing::Keeper>(store::open_routing(gateway.home()), decider,
                                                 router.lender().pools(), gateway.alarms());
    keeper.start(loop.now());  // now, because the first call may come as soon as the loops run
}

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
