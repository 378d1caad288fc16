#include "app/serve_management.hpp"

#include "calls/admission.hpp"
#include "haligate/base/error.hpp"

namespace haligate::app {

net::Url serve_management(Gateway& gateway, std::string_view name, std::uint16_t default_port,
                          manage::Service service) {
    const net::ListenSettings settings =
        gateway.listen_settings(name, manage::HttpServer::defaults(default_port));
    try {
        auto& server = gateway.make<manage::HttpServer>(settings, std::move(service));
        gateway.on_start([&server] { server.start(); });
        gateway.on_stop([&server] { server.stop(); });
        gateway.announce(name, server.endpoint(), settings.tls ? "https" : "http");
        return {settings.tls.has_value(), server.endpoint()};
    } catch (const BadInput& error) {
        gateway.config().table(name).fail("listen", error.what());
    }
}

manage::Service shed_first(Gateway& gateway, manage::Service service) {
    service.screen = [&gateway, screen = std::move(service.screen)](const net::HttpRequest& request) {
        if (!gateway.status().is_draining() && gateway.calls().admission().admits(calls::Rank::report)) {
            return screen ? screen(request) : std::nullopt;
        }
        net::HttpResponse busy =
            net::HttpResponse::plain(503,
                                     "The gateway is busy with emergency calls, or is stopping. Nothing was "
                                     "changed. Try again in a moment.");
        busy.headers.emplace_back("retry-after", "5");
        return std::optional(std::move(busy));
    };
    return service;
}

}  // namespace haligate::app
