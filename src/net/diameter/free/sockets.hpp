#pragma once

#include <memory>
#include <optional>

#include <sys/socket.h>

#include "net/listen_settings.hpp"

/// What freeDiameter leaves undone with its sockets.
namespace haligate::net::free_diameter {

struct Address {
    /// Nothing unless the host is an IP address.
    static std::optional<Address> of(const Endpoint& endpoint);
    sockaddr* native() { return reinterpret_cast<sockaddr*>(&storage); }
    Endpoint endpoint();
    bool is_wildcard();

    sockaddr_storage storage{};
    socklen_t size = sizeof storage;
};

/// Owns a socket's descriptor.
class Descriptor {
public:
    explicit Descriptor(int number) : number_(number) {}
    ~Descriptor();
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    int number() const { return number_; }
    Endpoint remote() const;
    /// Ends the connection for every holder of the socket.
    void hang_up() const;

private:
    int number_;
};

/// The library can neither choose a free port nor say why it could not bind. So we bind first, without
/// listening, which leaves it room. Sets the port in `settings`, and throws BadInput.
std::unique_ptr<Descriptor> reserve_port(ListenSettings& settings);
bool is_listened_on(const ListenSettings& settings);

}  // namespace haligate::net::free_diameter
