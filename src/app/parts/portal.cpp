#include "manage/portal/portal.hpp"

#include "app/parts/parts.hpp"
#include "app/serve_management.hpp"

namespace haligate::app {

void add_portal(Gateway& gateway) {
    if (!gateway.config().has("portal")) {
        return;
    }
    auto& portal = gateway.make<manage::Portal>(
        gateway.config().table("portal"), *gateway.find<nead::Neam>(), *gateway.find<nead::Accounts>(),
        *gateway.find<address::ColumnNames>(), gateway.loops().first());
    serve_management(gateway, "portal", 9260, shed_first(gateway, portal.service()));
}

}  // namespace haligate::app
