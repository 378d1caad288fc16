#include "kit/udp_peer.hpp"

#include <array>
#include <stdexcept>

#include <netinet/in.h>
#include <poll.h>
#include <unistd.h>

#include "kit/sip_text.hpp"
#include "net/endpoint.hpp"

namespace haligate::kit {

UdpPeer::UdpPeer(std::string_view server) : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{AF_INET, htons(net::Endpoint::parse(server).port), {htonl(INADDR_LOOPBACK)}, {}};
    auto* any = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    const int room = 4 << 20;
    if (socket_ < 0 || setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &room, sizeof room) != 0 ||
        connect(socket_, any, size) != 0 || getsockname(socket_, any, &size) != 0) {
        throw std::runtime_error("cannot reach " + std::string(server));
    }
    address_ = "127.0.0.1:" + std::to_string(ntohs(address.sin_port));
}

UdpPeer::~UdpPeer() {
    close(socket_);
}

void UdpPeer::send(std::string_view bytes) const {
    ::send(socket_, bytes.data(), bytes.size(), 0);
}

std::string UdpPeer::receive(Duration limit) const {
    if (limit > Duration::zero()) {
        pollfd wanted{socket_, POLLIN, 0};
        poll(&wanted, 1, static_cast<int>(limit.count()));
    }
    std::array<char, 65'536> bytes;  // left unset: it is written before it is read
    const ssize_t size = recv(socket_, bytes.data(), bytes.size(), MSG_DONTWAIT);
    return size > 0 ? std::string(bytes.data(), static_cast<std::size_t>(size)) : "";
}

std::string UdpPeer::sip_request(const std::string& method, const std::string& uri, const std::string& id,
                                 const std::string& headers, const std::string& body) const {
    return kit::sip_request(method, uri, id, headers, body, "UDP", address_);
}

}  // namespace haligate::kit
