#include "app/serve_management.hpp"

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

}  // namespace haligate::app
