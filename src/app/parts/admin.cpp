#include "app/parts/parts.hpp"
#include "app/serve_management.hpp"
#include "manage/admin/monitoring.hpp"

namespace haligate::app {

void add_admin(Gateway& gateway) {
    if (!gateway.config().has("admin")) {
        return;
    }
    const manage::Watched watched{gateway.status(), gateway.calls(), gateway.alarms(), HALIGATE_VERSION};
    const auto& monitoring = gateway.live("admin", [watched](const Configuration& config) {
        return manage::Monitoring(config.table.table("admin"), watched);
    });
    serve_management(gateway, "admin", 9270, {[&monitoring](const net::HttpRequest& request) {
                         return monitoring->handle(request);
                     }});
}

}  // namespace haligate::app
