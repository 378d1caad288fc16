#pragma once

#include <atomic>
#include <list>
#include <mutex>
#include <string>
#include <thread>

#include "kit/raw_socket.hpp"

namespace haligate::kit {

/// Passes TCP between a loopback port of its own and a server, until it is told to misbehave.
class Relay {
public:
    /// "127.0.0.1:port", or an http URL of that.
    explicit Relay(std::string server);

    /// "127.0.0.1:port"
    const std::string& address() const { return listener_.address(); }

    /// Passes nothing, and tells neither end, as a partition does. What is sent meanwhile arrives on heal().
    void black_hole() { change(Mode::black_hole); }
    /// Passes one byte at a time, each way, some twenty times a second.
    void trickle() { change(Mode::trickle); }
    /// Resets every connection, and each new one, until heal().
    void reset() { change(Mode::reset); }
    void heal() { change(Mode::healthy); }

    /// How many it has accepted.
    std::size_t connections() const { return accepted_; }

private:
    enum class Mode { healthy, black_hole, trickle, reset };

    struct End {
        std::unique_ptr<RawSocket> socket;
        /// Read from this end, and not yet taken by the other.
        std::string unsent;
        bool has_ended = false;
    };

    struct Link {
        End client;
        /// Connected once the relay passes traffic.
        End server;
    };

    void change(Mode mode);
    void run(const std::stop_token& stop);
    /// False once the link is over.
    bool serve(Link& link) const;
    bool pass(End& from, const End& to) const;

    std::string server_;
    RawListener listener_;
    std::atomic<std::size_t> accepted_ = 0;
    std::mutex mutex_;
    Mode mode_ = Mode::healthy;
    std::list<Link> links_;
    std::jthread thread_;
};

}  // namespace haligate::kit
