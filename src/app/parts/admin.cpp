#include "app/parts/parts.hpp"
#include "app/serve_management.hpp"
#include "manage/admin/monitoring.hpp"

namespace haligate::app {

void add_admin(Gateway& gateway) {
    if (!gateway.config().has("admin")) {
        return;
    }
    const auto& monitoring =
        gateway.make<manage::Monitoring>(gateway.config().table("admin"), gateway.calls(), gateway.alarms());
    serve_management(gateway, "admin", 9270,
                     {[&monitoring](const net::HttpRequest& request) { return monitoring.handle(request); }});
}

}  // namespace haligate::app
