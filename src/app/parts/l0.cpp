#include "network/l0/l0.hpp"

#include "app/parts/parts.hpp"

namespace haligate::app {

void add_l0(Gateway& gateway) {
    if (!gateway.config().has("l0")) {
        return;
    }
    calls::Calls& calls = gateway.calls();
    const network::L0Context context{gateway.loops().first(), gateway.alarms(), gateway.mapping_files(),
                                     gateway.methods(), calls.settings().country_code};
    auto& l0 = gateway.make<network::L0>(network::L0Settings::read(gateway.config().table("l0"), context),
                                         calls, context.loop, context.alarms);
    calls.add_locator(l0);
    calls.use(l0);
    gateway.on_start([&l0] { l0.start(); });
}

}  // namespace haligate::app
