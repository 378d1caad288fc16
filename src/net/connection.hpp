#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "net/endpoint.hpp"
#include "support/scheduler.hpp"

namespace haligate::net {

struct Peer {
    Endpoint endpoint;
    /// The common name and alternative names in its certificate, if it showed one that we trust.
    std::vector<std::string> certificate_names;
    bool has_certificate = false;
    /// What TLS negotiated, such as "h2".
    std::string protocol;
    /// The address of our end.
    std::string our_address;
};

/// A TCP connection, with or without TLS. Use it only on its own loop: from elsewhere, dispatch to loop() a
/// task that holds a weak pointer to the handler.
class Connection {
public:
    virtual ~Connection() = default;

    /// Never blocks. All that is sent in answer to one read goes out in one write.
    virtual void send(std::string_view bytes) = 0;
    /// Sends what is queued, and then closes.
    virtual void close() = 0;
    /// Starts the idle limit afresh. Call it for each whole message, so that a trickle of bytes does not
    /// count.
    virtual void keep_alive() = 0;

    virtual const Peer& peer() const = 0;
    virtual Scheduler& loop() = 0;
};

/// Speaks a protocol on one connection, which owns it and outlives it. It is never called from within
/// send() or close().
class StreamHandler {
public:
    virtual ~StreamHandler() = default;

    /// Called first, for a handler that speaks first.
    virtual void on_open() {}
    /// Bytes as they came: any part of a message, or several.
    virtual void on_data(std::string_view bytes) = 0;
    /// Called last, however the connection ended.
    virtual void on_close(std::string_view /*cause*/) {}
    /// While an answer is owed, neither the idle limit nor the peer's half-close ends the connection.
    virtual bool owes_answer() const { return false; }
    /// The gateway is stopping, and will close this accepted connection once nothing is owed on it.
    virtual void on_drain() {}
};

/// Called on the connection's loop once TLS is up. Null refuses the connection.
using HandlerFactory = std::function<std::shared_ptr<StreamHandler>(Connection&)>;

}  // namespace haligate::net
