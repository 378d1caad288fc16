#include "address/columns.hpp"
#include "app/open_neam.hpp"
#include "app/parts/parts.hpp"
#include "store/version_hints.hpp"

namespace haligate::app {

/// Keeps a nead::PointLookup, nead::Neam, nead::Accounts and address::ColumnNames for later parts.
void add_neam(Gateway& gateway) {
    const auto hints =
        gateway.home().is_shared() ? nullptr : std::make_shared<store::VersionHints>(gateway.home());
    const store::NeadStores stores = store::open_nead(gateway.home(), hints);
    if (hints) {
        hints->load_soon();
    }
    gateway.keep(stores.lookup);
    gateway.keep(open_neam(stores, gateway.config(), gateway.home(), gateway.mapping_files()));
    gateway.make<nead::Accounts>(stores.accounts, gateway.config().table("neam"));
    gateway.make<address::ColumnNames>(gateway.mapping_files());

    gateway.on_reload("neam", [&accounts = *gateway.find<nead::Accounts>()](const Configuration& config) {
        return accounts.prepare(config.table.table("neam"));
    });
    gateway.on_reload("nead", [&neam = *gateway.find<nead::Neam>()](const Configuration& config) -> Task {
        return [&neam, hosts = nead::ElsHosts::read(config.table.table("nead"))] { neam.allow(hosts); };
    });
}

}  // namespace haligate::app
