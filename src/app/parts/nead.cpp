#include "app/parts/parts.hpp"
#include "nead/selection/finder.hpp"
#include "network/nq/loop_watch.hpp"
#include "network/nq/nq_face.hpp"
#include "support/log.hpp"

namespace haligate::app {
namespace {

void add_nq(Gateway& gateway, const network::NqFace::Sources& sources) {
    const auto& live = gateway.live("nq", [&gateway](const Configuration& config) {
        std::vector<network::NqFace::Client> clients;
        for (const settings::Table& table : net::client_tables(config.table.table("nq"))) {
            const net::Client rule = net::Client::read(table);
            if (!rule.needs_credential() && !gateway.is_lab()) {
                table.fail("", "Nq needs a credential: set password or certificate");
            }
            clients.push_back({rule, gateway.status().contact("nq", rule.id)});
        }
        return clients;
    });
    auto& face = gateway.make<network::NqFace>(live, sources, gateway.loops().first(), gateway.alarms());
    gateway.serve_http("nq", 9240,
                       {.handler = net::handler_of(face),
                        .after_read = [&face] { face.answer_gathered(); },
                        .may_block = true});
    gateway.on_start([&gateway, &watch = gateway.make<std::optional<network::NqLoopWatch>>()] {
        std::vector<Scheduler*> loops(gateway.loops().size_apart());
        for (std::size_t i = 0; i < loops.size(); ++i) {
            loops[i] = &gateway.loops().apart(i);
        }
        watch.emplace(loops, gateway.loops().first(), gateway.alarms());
    });
}

}  // namespace

void add_nead(Gateway& gateway) {
    const settings::Table section = gateway.config().table("nead");
    net::EventLoop& loop = gateway.loops().first();
    const nead::SelectionRules rules(gateway.mapping_files());
    const auto settings = network::UpstreamSettings::read(section);
    auto& upstream = gateway.make<network::Upstream>(settings, loop, gateway.alarms());

    nead::Suspicion::Settings suspicion{.apart_metres = rules.position.apart_m};
    suspicion.strikes = static_cast<int>(section.integer("suspicious_after", {1, 1e6}, suspicion.strikes));
    nead::Finder::Sources sources{.local = gateway.find<nead::PointLookup>(), .remote = upstream};
    if (sources.local != nullptr) {
        sources.suspicion = &gateway.make<nead::Suspicion>(suspicion, *sources.local, loop);
    }
    if (gateway.config().has("nq")) {
        if (sources.local == nullptr) {
            gateway.config().fail("nq", "this gateway holds no reference points to serve");
        }
        add_nq(gateway, {*sources.local, upstream, *sources.suspicion, gateway.calls().admission()});
    }
    if (!section.flag("local", true)) {
        if (!upstream.has_remote_nead()) {
            section.fail("local", "name a NEAD in [nead.remote], or no scan can give an address");
        }
        sources.local = nullptr;
        sources.suspicion = nullptr;
    }
    auto& finder = gateway.make<nead::Finder>(rules, sources, settings.timeout, loop, gateway.alarms());
    gateway.calls().use(finder);

    gateway.needs_restart({"nead.timeout"});
    gateway.on_reload("nead", [&upstream](const Configuration& config) {
        return upstream.prepare(network::UpstreamSettings::read(config.table.table("nead")));
    });
    gateway.on_reload(
        "mappings", [&finder, apart = suspicion.apart_metres](const Configuration& config) -> Task {
            return [&finder, apart, next = std::make_shared<nead::SelectionRules>(config.files)] {
                finder.use(next);
                if (next->position.apart_m != apart) {
                    log::warning("restart needed to judge suspicious points by the new apart_m");
                }
            };
        });
}

}  // namespace haligate::app
