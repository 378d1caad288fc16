#include "app/peer_lists.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "net/listen_settings.hpp"

namespace haligate::app {
namespace {

/// One key that lists peers.
struct List {
    std::string section;
    std::string key;
    /// As the records name it.
    std::string face;
    /// The ids of its alarms, less the peer's id.
    std::vector<std::string> alarms;
};

const std::vector<List>& lists() {
    static const std::vector<List> all{{"intake", "client", "intake"},
                                       {"slg", "client", "slg", {"diameter."}},
                                       {"namf", "client", "namf", {"namf."}},
                                       {"l0", "server", "l0", {"l0.link.", "l0.server."}},
                                       {"aml", "client", "aml"},
                                       {"aml", "smsc", "aml", {"aml.smsc."}},
                                       {"aml", "forward", "aml", {"aml.forward."}},
                                       {"routing", "client", "lrf"},
                                       {"routing", "lost", "routing", {"routing."}},
                                       {"e2", "client", "e2"},
                                       {"mlp", "client", "mlp", {"emerep."}},
                                       {"held", "client", "held"},
                                       {"sip", "client", "sip"},
                                       {"nq", "client", "nq"},
                                       {"nead", "remote", "nead", {"nead."}}};
    return all;
}

manage::ListedPeer read_peer(const List& list, const settings::Table& table) {
    manage::ListedPeer peer{list.face, list.key, list.key != "client"};
    if (list.key == "forward") {
        peer.id = table.texts("mcc").at(0);
    } else if (list.key != "lost" && list.key != "remote") {
        peer.id = table.text("id");
    }
    // A URL's path or query may hold a token.
    peer.address = table.has("url") ? net::read_url(table, "url").origin()
                                    : table.text("address", join(table.texts("from"), ", "));
    for (const std::string& alarm : list.alarms) {
        peer.alarms.push_back(alarm + peer.id);
    }
    return peer;
}

}  // namespace

void list_peers(const settings::Table& config, const std::vector<std::string>& not_in_force,
                manage::Status& status) {
    for (const List& list : lists()) {
        const std::string name = list.section + '.' + list.key;
        if (std::ranges::any_of(not_in_force,
                                [&](const std::string& key) { return key.starts_with(name); })) {
            continue;
        }
        std::vector<manage::ListedPeer> peers;
        for (const settings::Table& table : config.table(list.section).tables(list.key)) {
            peers.push_back(read_peer(list, table));
        }
        status.list_peers(name, std::move(peers));
    }
}

}  // namespace haligate::app
