#include "app/parts/parts.hpp"
#include "app/serve_management.hpp"
#include "manage/np/np_face.hpp"

namespace haligate::app {

void add_np(Gateway& gateway) {
    if (!gateway.config().has("np")) {
        return;
    }
    auto& face = gateway.make<manage::NpFace>(gateway.config().table("np"), *gateway.find<nead::Neam>(),
                                              *gateway.find<nead::Accounts>(),
                                              *gateway.find<address::ColumnNames>(), gateway.alarms());
    serve_management(gateway, "np", 9250, shed_first(gateway, face.service()));
}

}  // namespace haligate::app
