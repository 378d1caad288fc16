#include "app/parts/parts.hpp"
#include "network/namf/namf_face.hpp"

namespace haligate::app {

void add_namf(Gateway& gateway) {
    if (!gateway.config().has("namf")) {
        return;
    }
    auto& face = gateway.make<network::NamfFace>(network::NamfSettings::read(gateway.config().table("namf")),
                                                 gateway.calls(), gateway.loops().first(), gateway.alarms());
    gateway.on_reload("namf", [&face](const Configuration& config) {
        return face.prepare(network::AmfSettings::read_all(config.table.table("namf")));
    });
    gateway.calls().add_locator(face);
    gateway.serve_http("namf", 9350, {net::handler_of(face)});
}

}  // namespace haligate::app
