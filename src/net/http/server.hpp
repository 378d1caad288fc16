#pragma once

#include <memory>

#include "net/http/message.hpp"
#include "net/tcp.hpp"

namespace haligate::net {

/// Hands each request to `face.handle(request, respond)`.
template <typename Face>
HttpHandler handler_of(Face& face) {
    return [&face](const HttpRequest& request, const Respond& respond) { face.handle(request, respond); };
}

/// Serves HTTP/1.1 and HTTP/2 on one connection, telling them apart by the first bytes.
HandlerFactory serve_http(HttpService service);

/// What an HTTP listener offers by ALPN.
inline std::vector<std::string> http_protocols() {
    return {"h2", "http/1.1"};
}

}  // namespace haligate::net
