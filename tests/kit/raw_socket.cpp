#include "kit/raw_socket.hpp"

#include <array>
#include <stdexcept>

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include "kit/process.hpp"

namespace haligate::kit {
namespace {

/// What it accepts inherits these options.
int patient_socket() {
    const int made = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const timeval limit{std::chrono::floor<std::chrono::seconds>(patience).count(), 0};
    const int on = 1;
    setsockopt(made, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(made, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return made;
}

}  // namespace

RawListener::RawListener() : socket_(patient_socket()) {
    sockaddr_in bound{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    auto* generic = reinterpret_cast<sockaddr*>(&bound);
    socklen_t size = sizeof bound;
    if (bind(socket_, generic, size) != 0 || listen(socket_, SOMAXCONN) != 0 ||
        getsockname(socket_, generic, &size) != 0) {
        close(socket_);
        throw std::runtime_error("cannot listen on loopback");
    }
    address_ = "127.0.0.1:" + std::to_string(ntohs(bound.sin_port));
}

RawListener::~RawListener() {
    close(socket_);
}

std::unique_ptr<RawSocket> RawListener::accept() const {
    const int accepted = accept4(socket_, nullptr, nullptr, SOCK_CLOEXEC);
    if (accepted < 0) {
        throw std::runtime_error("nobody connected to " + address_);
    }
    return std::make_unique<RawSocket>(accepted);
}

RawSocket::RawSocket(std::string_view address, const std::string& from) : socket_(patient_socket()) {
    const auto port =
        static_cast<std::uint16_t>(std::stoi(std::string(address.substr(address.rfind(':') + 1))));
    const sockaddr_in server{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    const sockaddr_in own{AF_INET, 0, {inet_addr(from.c_str())}, {}};
    if ((!from.empty() && bind(socket_, reinterpret_cast<const sockaddr*>(&own), sizeof own) != 0) ||
        connect(socket_, reinterpret_cast<const sockaddr*>(&server), sizeof server) != 0) {
        close(socket_);
        throw std::runtime_error("cannot connect to " + std::string(address));
    }
}

RawSocket::~RawSocket() {
    close(socket_);
}

void RawSocket::send(std::string_view bytes) const {
    if (::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(bytes.size())) {
        throw std::runtime_error("the peer would not take all that was sent");
    }
}

void RawSocket::finish_sending() const {
    shutdown(socket_, SHUT_WR);
}

void RawSocket::reset_on_close() const {
    const linger at_once{1, 0};
    setsockopt(socket_, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
}

void RawSocket::set_patience(Duration limit) const {
    const timeval time{limit.count() / 1000, limit.count() % 1000 * 1000};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time);
    setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &time, sizeof time);
}

bool RawSocket::fill() {
    std::array<char, 8192> block{};
    const ssize_t count = recv(socket_, block.data(), block.size(), 0);
    if (count < 0 && errno == EAGAIN) {
        throw std::runtime_error("the peer neither answered nor closed");
    }
    buffer_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    return count > 0;
}

std::string RawSocket::receive(std::size_t count) {
    while (buffer_.size() < count && fill()) {
    }
    std::string taken = buffer_.substr(0, count);
    buffer_.erase(0, count);
    return taken;
}

std::string RawSocket::receive_until(std::string_view end) {
    while (buffer_.find(end) == std::string::npos) {
        if (!fill()) {
            return receive_all();
        }
    }
    return receive(buffer_.find(end) + end.size());
}

std::string RawSocket::receive_http() {
    constexpr std::string_view length_header = "Content-Length: ";
    const std::string head = receive_until("\r\n\r\n");
    const std::size_t at = head.find(length_header);
    return head + receive(at == std::string::npos ? 0 : std::stoul(head.substr(at + length_header.size())));
}

}  // namespace haligate::kit
