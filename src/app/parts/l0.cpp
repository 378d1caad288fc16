#include "network/l0/l0.hpp"

#include "app/parts/parts.hpp"

namespace haligate::app {
namespace {

network::L0Settings read_settings(Gateway& gateway, const Configuration& config) {
    return network::L0Settings::read(
        config.table.table("l0"),
        {gateway.loops().first(), gateway.alarms(), config.files, config.methods,
         gateway.calls().settings().country_code,
         [&gateway](const std::string& id) { return &gateway.status().contact("l0", id); }});
}

}  // namespace

void add_l0(Gateway& gateway) {
    if (!gateway.config().has("l0")) {
        return;
    }
    calls::Calls& calls = gateway.calls();
    auto& l0 = gateway.make<network::L0>(
        read_settings(gateway, {gateway.config(), gateway.mapping_files(), gateway.methods()}), calls,
        gateway.loops().first(), gateway.alarms());
    gateway.on_reload("l0", [&gateway, &l0](const Configuration& config) -> Task {
        return [&l0, settings = read_settings(gateway, config)] { l0.use(settings); };
    });
    calls.add_locator(l0);
    calls.use(l0);
    gateway.on_start([&l0] { l0.start(); });
}

}  // namespace haligate::app
