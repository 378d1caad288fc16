#include "store/routing.hpp"

#include "app/open_decider.hpp"
#include "app/parts/parts.hpp"
#include "routing/keeper.hpp"
#include "routing/router.hpp"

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

}  // namespace haligate::app
