#include "net/diameter/free/sockets.hpp"

#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>

#include <fmt/core.h>
#include <netdb.h>
#include <unistd.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/tcp/sctp.hpp"

namespace haligate::net::free_diameter {
namespace {

/// Null, with the reason in `error`, if the port is not to be had.
std::unique_ptr<Descriptor> bind_to(const ListenSettings& settings, int& error) {
    Address local = Address::of(settings.endpoint).value();
    const int family = local.storage.ss_family;
    auto bound = std::make_unique<Descriptor>(
        settings.is_sctp ? open_sctp(family) : socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (bound->number() < 0) {
        error = errno;
        return nullptr;
    }
    const int on = 1;
    setsockopt(bound->number(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    error = bind(bound->number(), local.native(), local.size) == 0 ? 0 : errno;
    return error == 0 ? std::move(bound) : nullptr;
}

}  // namespace

std::optional<Address> Address::of(const Endpoint& endpoint) {
    const addrinfo hints{.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
    addrinfo* found = nullptr;
    if (getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found) != 0) {
        return std::nullopt;
    }
    Address address{.size = found->ai_addrlen};
    std::memcpy(&address.storage, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    return address;
}

Endpoint Address::endpoint() {
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    getnameinfo(native(), size, host.data(), host.size(), port.data(), port.size(),
                NI_NUMERICHOST | NI_NUMERICSERV);
    return {host.data(), static_cast<std::uint16_t>(parse_integer(port.data()).value_or(0))};
}

bool Address::is_wildcard() {
    const std::string host = endpoint().host;
    return host == "0.0.0.0" || host == "::";
}

Descriptor::~Descriptor() {
    close(number_);
}

Endpoint Descriptor::remote() const {
    Address address;
    getpeername(number_, address.native(), &address.size);
    return address.endpoint();
}

void Descriptor::hang_up() const {
    shutdown(number_, SHUT_RDWR);
}

std::unique_ptr<Descriptor> reserve_port(ListenSettings& settings) {
    int error = 0;
    std::unique_ptr<Descriptor> bound = bind_to(settings, error);
    if (!bound && settings.or_any_port) {
        settings.endpoint.port = 0;
        bound = bind_to(settings, error);
    }
    if (!bound) {
        throw BadInput(fmt::format("cannot listen on {}: {}", settings.endpoint.text(),
                                   std::generic_category().message(error)));
    }
    Address local;
    getsockname(bound->number(), local.native(), &local.size);
    settings.endpoint.port = local.endpoint().port;
    return bound;
}

bool is_listened_on(const ListenSettings& settings) {
    int error = 0;
    return !bind_to(settings, error) && error == EADDRINUSE;
}

}  // namespace haligate::net::free_diameter
