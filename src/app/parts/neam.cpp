#include "address/columns.hpp"
#include "app/open_neam.hpp"
#include "app/parts/parts.hpp"

namespace haligate::app {

/// Keeps a nead::PointLookup, nead::Neam, nead::Accounts and address::ColumnNames for later parts.
void add_neam(Gateway& gateway) {
    const store::NeadStores stores = store::open_nead(gateway.home());
    gateway.keep(stores.lookup);
    gateway.keep(open_neam(stores, gateway.config(), gateway.home(), gateway.mapping_files()));
    gateway.make<nead::Accounts>(stores.accounts, gateway.config().table("neam"));
    gateway.make<address::ColumnNames>(gateway.mapping_files());
}

}  // namespace haligate::app
