#include <list>
#include <map>
#include <set>

#include "app/parts/live_face.hpp"
#include "app/parts/parts.hpp"
#include "net/http/client.hpp"
#include "network/aml/forwarder.hpp"
#include "network/aml/http_face.hpp"
#include "network/aml/smsc_link.hpp"
#include "store/local_calls.hpp"

namespace haligate::app {
namespace {

using network::AmlDestination;
using network::AmlForwarder;
using network::AmlHttpFace;
using network::AmlReceiver;

AmlReceiver::Listener add_forwarder(Gateway& gateway, const settings::Table& section) {
    std::vector<AmlDestination> destinations = AmlDestination::read_all(section);
    if (destinations.empty()) {
        return {};
    }
    std::map<std::string, net::HttpClient*> clients;
    for (const AmlDestination& to : destinations) {
        clients[to.mccs.front()] = &gateway.make<net::HttpClient>(
            gateway.loops().first(), net::HttpClient::Options{net::HttpClient::Version::http1, to.tls});
    }
    auto post = [clients](const AmlDestination& to, net::HttpRequest request, AmlForwarder::Posted posted) {
        clients.at(to.mccs.front())
            ->send(to.url, std::move(request), AmlForwarder::timeout,
                   [posted = std::move(posted)](const net::HttpResult& result) {
                       posted(result.response ? result.response->status : 0, result.failure);
                   });
    };
    auto& forwarder = gateway.make<AmlForwarder>(std::move(destinations), std::move(post),
                                                 gateway.loops().first(), gateway.alarms());
    return [&forwarder](const aml::Message& message) { forwarder.offer(message); };
}

void add_listener(Gateway& gateway, AmlReceiver& receiver) {
    const auto& face = gateway.live("aml", [&receiver](const Configuration& config) {
        std::vector<AmlHttpFace::Client> clients;
        for (const settings::Table& table : net::client_tables(config.table.table("aml"))) {
            clients.push_back(AmlHttpFace::Client::read(table));
        }
        return AmlHttpFace(receiver, std::move(clients));
    });
    gateway.serve_http("aml", 9310, {handler_of_live(face), AmlHttpFace::longest_body});
}

/// The links to SMSCs. A reload binds afresh only to those whose own settings have changed.
class SmscLinks {
public:
    SmscLinks(Gateway& gateway, AmlReceiver& receiver) : gateway_(gateway), receiver_(receiver) {}

    Task prepare(const settings::Table& section) {
        std::map<Definition, network::SmscSettings> wanted;
        std::set<std::string> ids;
        for (const settings::Table& table : section.tables("smsc")) {
            if (!ids.insert(table.text("id")).second) {
                table.fail("id", "an earlier SMSC has this id");
            }
            wanted.emplace(table.values(), network::SmscSettings::read(table));
        }
        return [this, wanted] { gateway_.loops().first().post([this, wanted] { use(wanted); }); };
    }

private:
    using Definition = std::map<std::string, std::string>;

    void use(const std::map<Definition, network::SmscSettings>& wanted) {
        for (const auto& [definition, link] : bound_) {
            if (!wanted.contains(definition)) {
                link->stop();
            }
        }
        std::erase_if(bound_, [&](const auto& entry) { return !wanted.contains(entry.first); });
        net::EventLoop& loop = gateway_.loops().first();
        for (const auto& [definition, smsc] : wanted) {
            if (!bound_.contains(definition)) {
                bound_[definition] = &all_.emplace_back(smsc, receiver_, loop,
                                                        net::dial_to(loop, smsc.connect), gateway_.alarms());
                all_.back().start(&gateway_.status().contact("aml", smsc.id));
            }
        }
    }

    Gateway& gateway_;
    AmlReceiver& receiver_;
    /// With the stopped ones, whose connections may still be closing.
    std::list<network::SmscLink> all_;
    std::map<Definition, network::SmscLink*> bound_;
};

}  // namespace

void add_aml(Gateway& gateway) {
    if (!gateway.config().has("aml")) {
        return;
    }
    const settings::Table section = gateway.config().table("aml");
    calls::CallStore& waiting = *gateway.make<std::unique_ptr<calls::CallStore>>(
        store::open_local_calls(gateway.data_folder(), store::schemas::aml, gateway.alarms()));
    gateway.on_stop([&waiting] { waiting.flush(); });
    auto& receiver =
        gateway.make<AmlReceiver>(network::AmlSettings::read(section), gateway.calls(),
                                  gateway.loops().first(), waiting, add_forwarder(gateway, section));
    // With SMPP alone there is nothing to listen for.
    if (section.has("listen") || !section.has("smsc")) {
        add_listener(gateway, receiver);
    }
    auto& links = gateway.make<SmscLinks>(gateway, receiver);
    gateway.on_start(links.prepare(section));
    gateway.on_reload(
        "aml", [&links](const Configuration& config) { return links.prepare(config.table.table("aml")); });
}

}  // namespace haligate::app
