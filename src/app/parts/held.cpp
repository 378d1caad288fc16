#include "app/parts/live_face.hpp"
#include "app/parts/parts.hpp"
#include "psap/held/held_face.hpp"

namespace haligate::app {

void add_held(Gateway& gateway) {
    if (!gateway.config().has("held")) {
        return;
    }
    const auto& face = gateway.live("held", [&gateway](const Configuration& config) {
        return psap::HeldFace(psap::HeldSettings::read(config.table.table("held")), gateway.calls(),
                              gateway.uris(), config.methods);
    });
    net::Url url = gateway.serve_http("held", 9220, {handler_of_live(face)});
    url.endpoint = gateway.public_endpoint("held", url.endpoint);
    gateway.uris().held_url = url.origin();
}

}  // namespace haligate::app
