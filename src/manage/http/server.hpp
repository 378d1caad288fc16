#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "net/http/message.hpp"
#include "net/listen_settings.hpp"

namespace haligate::manage {

/// What a management server does with requests. Both functions run on the connection's own thread and may
/// block. If one throws, the client gets 500 and the cause is logged.
struct Service {
    std::function<net::HttpResponse(const net::HttpRequest&)> handle;
    /// Optional. It sees a request before its body is read, and may answer it, so that a stranger cannot
    /// make the server hold a large body.
    std::function<std::optional<net::HttpResponse>(const net::HttpRequest&)> screen;
    /// A longer body gets 413.
    std::size_t longest_body = 1 << 20;
};

/// HTTP/1.1 through Poco, with or without TLS. It takes a thread for each connection, at a lower priority
/// than the call path's. When `most_connections` are open, a new one displaces the one that has longest
/// been waiting to send a request, and each that is answered gives up its turn.
class HttpServer {
public:
    /// What suits a server that spends a thread on each connection.
    static net::ListenSettings defaults(std::uint16_t port);

    /// Binds. Throws BadInput.
    HttpServer(const net::ListenSettings& settings, Service service);
    ~HttpServer();

    const net::Endpoint& endpoint() const;
    void start();
    /// Waits until the requests in hand have been answered, and cuts every other connection.
    void stop();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate::manage
