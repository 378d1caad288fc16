#pragma once

#include "net/diameter/free/settings.hpp"
#include "net/diameter/free/sockets.hpp"
#include "net/diameter/peer.hpp"

/// libfdcore, whose state is the process's own. It is never shut down: that waits 16 s for a silent peer.
namespace haligate::net::free_diameter {

/// A connection whose capabilities the library has read.
struct Neighbour {
    diameter::Origin origin;
    Peer remote;
    bool is_relay = false;
    bool is_dialled = false;
    /// Our own handle on the library's socket.
    std::shared_ptr<Descriptor> socket;
};

/// Called on the library's threads, in order for any one host.
class Events {
public:
    virtual ~Events() = default;

    /// Whether it may go on. The library asks for most neighbours before its CEA, and for all after.
    virtual bool admits(const Neighbour& neighbour) = 0;
    virtual void on_connected(Neighbour neighbour) = 0;
    /// A connection, or an attempt at one, has failed. `host` is empty if it never gave one.
    virtual void on_failed(std::string host, std::string cause) = 0;
    /// A message that is not the base protocol's, with its octets as they came.
    virtual void on_message(std::string host, diameter::Message message, std::string octets) = 0;
    /// The library has met an error that it cannot survive.
    virtual void on_death() = 0;
};

/// Throws BadInput. It may not be listening yet when this returns.
void start(const DiameterSettings& node, const FreeDiameterSettings& own, Events& events);
/// No event is running when this returns, and none follows.
void silence();

enum class Standing {
    /// The library would discard what we sent: it is still opening, or proving a connection that was lost.
    opening,
    open,
    /// It has taken leave, but may still be answered.
    closing,
    /// It did not answer the watchdog.
    suspect,
    gone,
};

Standing standing_of(const std::string& host);

/// Sends a request or an answer to that neighbour alone. It waits while the library's queue is full.
void send(const std::string& host, std::string_view octets);

}  // namespace haligate::net::free_diameter
