#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "net/lobby.hpp"
#include "net/tcp.hpp"
#include "net/tls_session.hpp"

namespace haligate::net {

namespace asio = boost::asio;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;
/// Naming the executor spares each operation a type-erased call.
using Socket = asio::basic_stream_socket<tcp, asio::io_context::executor_type>;

struct Setup {
    std::unique_ptr<TlsSession> tls;
    Duration handshake_limit;
    Duration idle_limit;
    HandlerFactory factory;
    /// Told if the connection ends before it has a handler.
    std::function<void(const Peer&, std::string_view)> failed;
    /// These two are for a connection that was accepted.
    Lobby::Door* door = nullptr;
    std::optional<Duration> message_limit;
};

/// An IPv4 address comes out as such, also from a socket that serves both families.
Endpoint to_endpoint(const tcp::endpoint& endpoint);

/// Makes a Connection of a connected socket, and runs it on `loop`.
void serve_socket(EventLoop& loop, Socket socket, Setup setup);

}  // namespace haligate::net
