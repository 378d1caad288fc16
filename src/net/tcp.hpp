#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "net/connection.hpp"
#include "net/event_loop.hpp"
#include "net/listen_settings.hpp"

namespace haligate::net {

/// Accepts connections for as long as it lives. The loops must outlive it.
class Listener {
public:
    /// Binds at once, and throws BadInput if it cannot. `protocols` are offered by ALPN.
    Listener(Loops& loops, const ListenSettings& settings, HandlerFactory factory,
             const std::vector<std::string>& protocols = {});
    ~Listener();
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;

    /// With the port that was really bound.
    const Endpoint& endpoint() const;

private:
    class Acceptor;
    std::shared_ptr<Acceptor> acceptor_;
};

struct ConnectOptions {
    Endpoint endpoint;
    /// Null for plain TCP. The server's certificate must bear the endpoint's host.
    std::shared_ptr<TlsContext> tls;
    /// For finding the host, connecting and the TLS handshake.
    Duration timeout = std::chrono::seconds(5);
    Duration idle_limit = std::chrono::hours(24);
    /// One-to-one SCTP in place of TCP, for Diameter.
    bool is_sctp = false;
};

/// Calls either `factory` or `failed`, once, later, on `loop`.
void connect(EventLoop& loop, ConnectOptions options, HandlerFactory factory,
             std::function<void(std::string_view cause)> failed);

}  // namespace haligate::net
