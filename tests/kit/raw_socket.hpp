#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "haligate/base/time.hpp"

namespace haligate::kit {

/// A blocking TCP client that shares no code with the gateway. Reads throw when patience runs out.
class RawSocket {
public:
    /// "127.0.0.1:port", or an http URL of that.
    /// `from` is another loopback address to come from, such as "127.0.0.2".
    explicit RawSocket(std::string_view address, const std::string& from = "");
    /// Takes over a connected socket.
    explicit RawSocket(int descriptor) : socket_(descriptor) {}
    ~RawSocket();
    RawSocket(const RawSocket&) = delete;
    RawSocket& operator=(const RawSocket&) = delete;

    void send(std::string_view bytes) const;
    /// Half-closes, as `nc` does at the end of its input.
    void finish_sending() const;
    /// Makes the end of this socket a reset, and not an orderly close.
    void reset_on_close() const;
    /// For each read and write, in place of the usual patience.
    void set_patience(Duration limit) const;
    int descriptor() const { return socket_; }

    /// Fewer only if the peer closes first.
    std::string receive(std::size_t count);
    /// Up to and including `end`, or all there is if the peer closes first.
    std::string receive_until(std::string_view end);
    std::string receive_all() { return receive(std::string::npos); }
    /// One HTTP/1.1 response, head and body.
    std::string receive_http();

private:
    bool fill();

    int socket_ = -1;
    std::string buffer_;
};

/// A loopback port at which a test plays the server.
class RawListener {
public:
    RawListener();
    ~RawListener();
    RawListener(const RawListener&) = delete;
    RawListener& operator=(const RawListener&) = delete;

    /// "127.0.0.1:port"
    const std::string& address() const { return address_; }
    int descriptor() const { return socket_; }
    /// Throws when patience runs out.
    std::unique_ptr<RawSocket> accept() const;

private:
    int socket_;
    std::string address_;
};

}  // namespace haligate::kit
