#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "net/event_loop.hpp"
#include "net/http/message.hpp"
#include "net/tls.hpp"

namespace haligate::net {

/// An HTTP client that never blocks and keeps its connections. Any thread may use it. Requests to one server
/// share an HTTP/2 connection, or take turns on HTTP/1.1 ones, and a slow request holds up no other server's.
///
/// A request is sent again, at most twice, if the server is known not to have acted on it (GOAWAY, a refused
/// stream), or if it is a GET whose connection, having worked, was lost.
class HttpClient {
public:
    enum class Version {
        /// Over TLS, what ALPN settles. Otherwise HTTP/2 by prior knowledge, and HTTP/1.1 if that is refused.
        any,
        http2,
        http1,
    };

    struct Options {
        Version version = Version::any;
        /// For https URLs.
        TlsSettings tls;
        /// These two are for each server. Beyond the first, a request fails at once.
        std::size_t most_requests = 4096;
        std::size_t most_http1_connections = 64;
        std::size_t longest_body = 262'144;
        Duration connect_timeout = std::chrono::seconds(5);
        Duration idle_limit = std::chrono::seconds(90);
    };

    using Done = std::function<void(HttpResult)>;

    /// Throws BadInput if the TLS files cannot be used.
    HttpClient(EventLoop& loop, Options options);
    /// Destroy it on its loop, or once that has stopped. Requests still under way are never answered.
    ~HttpClient();
    HttpClient(const HttpClient&) = delete;
    HttpClient& operator=(const HttpClient&) = delete;

    /// The request's target is taken from the URL. Calls `done` once, later, on the loop, within `timeout`.
    /// HEAD is not supported.
    void send(const Url& url, HttpRequest request, Duration timeout, Done done);

private:
    class Pool;
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace haligate::net
