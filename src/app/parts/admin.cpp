#include "app/parts/console.hpp"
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
    manage::Service service = make_console(gateway);
    service.handle = [&monitoring, console = service.handle](const net::HttpRequest& request) {
        return manage::Monitoring::serves(request) ? monitoring->handle(request) : console(request);
    };
    service.screen = [console = service.screen](const net::HttpRequest& request) {
        return manage::Monitoring::serves(request) ? std::nullopt : console(request);
    };
    serve_management(gateway, "admin", 9270, std::move(service));
}

}  // namespace haligate::app
