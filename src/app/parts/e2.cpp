#include "app/parts/parts.hpp"
#include "psap/e2/e2_link.hpp"

namespace haligate::app {

void add_e2(Gateway& gateway) {
    // A bad table is found now, and not on the day that the face is turned on.
    const e2::Dialect standard(gateway.mapping_files());
    if (!gateway.config().has("e2")) {
        return;
    }
    const auto& face = gateway.live("e2", [&status = gateway.status()](const Configuration& config) {
        auto settings = psap::E2Settings::read(config.table.table("e2"), e2::Dialect(config.files));
        for (psap::E2Settings::Client& client : settings.clients) {
            client.contact = &status.contact("e2", client.rule.id);
        }
        return settings;
    });
    const net::ListenSettings listening = gateway.listen_settings(
        "e2", {.endpoint = {.port = 9200},
               .idle_limit = standard.wire.heartbeat_interval * standard.wire.missed_heartbeats});
    const auto serve = [&face, &calls = gateway.calls()](net::Connection& connection) {
        return psap::serve_e2_link(connection, face, calls);
    };
    gateway.announce("e2", gateway.listen("e2", listening, serve));
}

}  // namespace haligate::app
