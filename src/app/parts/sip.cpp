#include <atomic>

#include "app/drain.hpp"
#include "app/parts/parts.hpp"
#include "manage/admin/exposition.hpp"
#include "net/sip/agent.hpp"
#include "psap/presence/presence_face.hpp"
#include "settings/blame.hpp"

namespace haligate::app {
namespace {

/// Binds and announces the listener of one key.
net::Endpoint listen(Gateway& gateway, net::sip::Agent& agent, std::string_view key,
                     const net::ListenSettings& settings) {
    const std::string host = gateway.public_endpoint("sip", {settings.endpoint.host, 5060}).host;
    net::Endpoint bound =
        settings::blaming(gateway.config().table("sip"), key, [&] { return agent.listen(settings, host); });
    if (key == "listen") {
        gateway.announce("sip", bound);
    }
    if (settings.tls) {
        gateway.announce("sips", bound);
    }
    return bound;
}

/// As on any face, `tls` secures `listen`, unless `tls_listen` gives TLS a port of its own.
net::sip::Agent& make_agent(Gateway& gateway, const settings::Table& section) {
    auto& agent = gateway.make<net::sip::Agent>();
    const bool has_two_ports = section.has("tls_listen");
    if (has_two_ports && !section.has("tls")) {
        section.fail("tls_listen", "set tls too, with a certificate and its key");
    }
    const std::uint16_t usual_port = section.has("tls") && !has_two_ports ? 5061 : 5060;
    net::ListenSettings settings = gateway.listen_settings("sip", {.endpoint = {.port = usual_port}});
    if (has_two_ports) {
        net::ListenSettings plain = settings;
        plain.tls.reset();
        listen(gateway, agent, "listen", plain);
        settings.endpoint = net::read_endpoint(section, "tls_listen", 5061);
        gateway.claim_port("sips", section, "tls_listen", settings);
    }
    // Location URIs name TLS wherever there is any, because they are secrets.
    const net::Endpoint named = gateway.public_endpoint(
        "sip", listen(gateway, agent, has_two_ports ? "tls_listen" : "listen", settings));
    agent.advertise(settings.tls.has_value(), named);
    gateway.uris().sip_authority = named.text();
    gateway.uris().sip_is_secure = settings.tls.has_value();
    return agent;
}

void measure(manage::Exposition& out, const net::sip::Agent::Counts& counts, std::size_t subscriptions) {
    out.gauge("haligate_sip_subscriptions", "Presence subscriptions in force.").add({}, subscriptions);
    out.gauge("haligate_sip_connections", "Open SIP connections, on TCP and TLS.")
        .add({}, counts.connections);
    out.gauge("haligate_sip_transactions", "SIP requests that have no final response yet.");
    out.add({{"direction", "in"}}, counts.owed);
    out.add({{"direction", "out"}}, counts.awaited);
    out.counter("haligate_sip_refused_total", "Requests that the SIP listener shed with 503.")
        .add({}, counts.refused);
}

void join_drain(Drain& drain, net::sip::Agent& agent, psap::PresenceFace& face) {
    const auto are_told = std::make_shared<std::atomic<bool>>(false);
    drain.on_begin([&agent, &face, are_told] {
        agent.begin_draining();
        agent.post([&face, are_told] { face.drain([are_told] { *are_told = true; }); });
    });
    drain.await([&agent, are_told] { return *are_told && agent.counts().owed == 0; });
}

}  // namespace

void add_sip(Gateway& gateway) {
    if (!gateway.config().has("sip")) {
        return;
    }
    const settings::Table section = gateway.config().table("sip");
    net::sip::Agent& agent = make_agent(gateway, section);
    auto& face = gateway.make<psap::PresenceFace>(psap::PresenceSettings::read(section), gateway.calls(),
                                                  gateway.methods(), agent);
    agent.handle(
        "SUBSCRIBE", [&face](const net::sip::TransactionPtr& transaction) { face.subscribe(*transaction); },
        psap::PresenceFace::capabilities());
    gateway.on_reload("sip", [&agent, &face](const Configuration& config) -> Task {
        const auto settings = psap::PresenceSettings::read(config.table.table("sip"));
        return [&agent, &face, settings, &methods = config.methods] {
            agent.post([&face, settings, &methods] { face.reconfigure(settings, methods); });
        };
    });
    gateway.status().measure(
        [&agent, &face](manage::Exposition& out) { measure(out, agent.counts(), face.subscriptions()); });
    gateway.on_start([&agent] { agent.start(); });
    join_drain(*gateway.find<Drain>(), agent, face);
    gateway.on_stop([&agent] { agent.stop(); });
}

}  // namespace haligate::app
