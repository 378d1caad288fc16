#include "app/parts/parts.hpp"
#include "psap/held/held_face.hpp"

namespace haligate::app {

void add_held(Gateway& gateway) {
    if (!gateway.config().has("held")) {
        return;
    }
    const auto& face = gateway.make<psap::HeldFace>(psap::HeldSettings::read(gateway.config().table("held")),
                                                    gateway.calls(), gateway.uris(), gateway.methods());
    net::Url url = gateway.serve_http("held", 9220, {net::handler_of(face)});
    url.endpoint = gateway.public_endpoint("held", url.endpoint);
    gateway.uris().held_url = url.origin();
}

}  // namespace haligate::app
