#include "kit/relay.hpp"

#include <array>
#include <vector>

#include <poll.h>
#include <sys/socket.h>

namespace haligate::kit {

Relay::Relay(std::string server)
    : server_(std::move(server)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void Relay::change(Mode mode) {
    const std::scoped_lock lock(mutex_);
    mode_ = mode;
    if (mode == Mode::reset) {
        links_.remove_if([this](Link& link) { return !serve(link); });
    }
}

void Relay::run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        std::vector<pollfd> watched{{listener_.descriptor(), POLLIN, 0}};
        std::unique_lock lock(mutex_);
        links_.remove_if([this](Link& link) { return !serve(link); });
        for (const Link& link : links_) {
            for (const auto& [from, to] :
                 {std::pair{&link.client, &link.server}, {&link.server, &link.client}}) {
                if (mode_ == Mode::healthy && !from->has_ended) {
                    watched.push_back(from->unsent.empty() ? pollfd{from->socket->descriptor(), POLLIN, 0}
                                                           : pollfd{to->socket->descriptor(), POLLOUT, 0});
                }
            }
        }
        lock.unlock();
        constexpr int step_ms = 50;
        poll(watched.data(), watched.size(), step_ms);
        if (watched.front().revents != 0) {
            lock.lock();
            links_.push_back({{listener_.accept()}});
            ++accepted_;
        }
    }
}

bool Relay::serve(Link& link) const {
    if (mode_ == Mode::black_hole) {
        return true;
    }
    try {
        if (mode_ != Mode::reset && !link.server.socket) {
            link.server.socket = std::make_unique<RawSocket>(server_);
        }
        if (mode_ != Mode::reset && pass(link.client, link.server) && pass(link.server, link.client)) {
            return !link.client.has_ended || !link.server.has_ended;
        }
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): the client is told by a reset
    }
    for (const End* end : {&link.client, &link.server}) {
        if (end->socket) {
            end->socket->reset_on_close();
        }
    }
    return false;
}

bool Relay::pass(End& from, const End& to) const {
    if (from.unsent.empty() && !from.has_ended) {
        std::array<char, 65'536> block;
        const ssize_t count = recv(from.socket->descriptor(), block.data(), block.size(), MSG_DONTWAIT);
        if (count < 0) {
            return errno == EAGAIN;
        }
        from.unsent.assign(block.data(), static_cast<std::size_t>(count));
        from.has_ended = count == 0;
        if (from.has_ended) {
            to.socket->finish_sending();
        }
    }
    if (from.unsent.empty()) {
        return true;
    }
    const ssize_t count = send(to.socket->descriptor(), from.unsent.data(),
                               mode_ == Mode::trickle ? 1 : from.unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count < 0) {
        return errno == EAGAIN;
    }
    from.unsent.erase(0, static_cast<std::size_t>(count));
    return true;
}

}  // namespace haligate::kit
