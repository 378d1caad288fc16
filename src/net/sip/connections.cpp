#include "net/sip/connections.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include <sys/eventfd.h>

#include "haligate/base/text.hpp"
#include "net/sip/stack.hpp"
#include "support/log.hpp"

namespace haligate::net::sip {
namespace {

int any_descriptor() {
    return eventfd(0, EFD_CLOEXEC);
}

/// sofia-sip serves all that a connection has received before it turns to another, and takes more than
/// `longest_read` for one message that is too long.
void limit_reads(int descriptor) {
    constexpr int room = longest_read / 8;
    setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
}

}  // namespace

Connections::Connections(Stack& stack)
    : stack_(stack), descriptors_(opendir("/proc/self/fd"), closedir), spare_descriptor_(any_descriptor()) {}

Connections::~Connections() {
    for (const std::shared_ptr<Line>& line : lines_) {
        tport_decref(&line->transport);
    }
    if (spare_descriptor_ >= 0) {
        close(spare_descriptor_);
    }
}

void Connections::guard_listener(int descriptor, bool is_secure, std::uint16_t port,
                                 const ListenSettings& settings) {
    limit_reads(descriptor);
    listeners_.at(is_secure ? 1 : 0) = {
        port, settings, std::make_unique<SocketWatch>(stack_.root, descriptor, [this, descriptor] {
            turn_away_if_out_of_descriptors(descriptor);
        })};
}

std::shared_ptr<Connections::Line> Connections::use(tport_t* transport) {
    if (tport_is_secondary(transport) == 0) {
        return nullptr;
    }
    std::weak_ptr<Line>& known = by_transport_[transport];
    if (known.expired()) {
        known = lines_.emplace_back(
            std::make_shared<Line>(Line{tport_ref(transport), tport_name(transport)->tpn_host}));
    }
    std::shared_ptr<Line> line = known.lock();
    line->last_used = stack_.clock.uptime();
    return line;
}

/// A connection that stays in the listener's queue would wake the thread again and again.
void Connections::turn_away_if_out_of_descriptors(int listener) {
    if (spare_descriptor_ < 0) {
        spare_descriptor_ = any_descriptor();
    }
    if (const int probe = any_descriptor(); probe >= 0) {
        close(probe);
        return;
    }
    if (spare_descriptor_ < 0) {  // another thread took its place
        std::this_thread::sleep_for(Duration(1));
        return;
    }
    close(spare_descriptor_);
    if (const int unlucky = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC); unlucky >= 0) {
        close(unlucky);
        ++turned_away_;
    }
    spare_descriptor_ = any_descriptor();
}

bool Connections::has_any() const {
    const tport_t* listener = tport_primaries(nta_agent_tports(stack_.agent));
    while (listener != nullptr && tport_secondary(listener) == nullptr) {
        listener = tport_next(listener);
    }
    return listener != nullptr;
}

// Connections on which no request has come are found among the process's descriptors.
Duration Connections::sweep() {
    constexpr int batch = 200;
    if (!is_mid_sweep_ && descriptors_ && has_any()) {
        rewinddir(descriptors_.get());
        is_mid_sweep_ = true;
    }
    for (int i = 0; i < batch && is_mid_sweep_; ++i) {
        const dirent* entry = readdir(descriptors_.get());
        is_mid_sweep_ = entry != nullptr;
        if (is_mid_sweep_) {
            discover(static_cast<int>(parse_integer(entry->d_name).value_or(-1)));
        }
    }
    if (is_mid_sweep_) {
        return Duration(10);
    }
    enforce_limits();
    if (turned_away_ > 0) {
        log::warning("SIP connections were turned away for want of file descriptors",
                     {{"count", std::to_string(std::exchange(turned_away_, 0))}});
    }
    return std::chrono::seconds(1);
}

void Connections::discover(int descriptor) {
    su_sockaddr_t address{};
    socklen_t size = sizeof address;
    if (getsockname(descriptor, &address.su_sa, &size) != 0) {
        return;
    }
    const auto* listener = std::ranges::find(listeners_, ntohs(address.su_port), &Listener::port);
    if (listener == listeners_.end() || getpeername(descriptor, &address.su_sa, &size) != 0) {
        return;
    }
    const Endpoint peer = to_endpoint(address);
    const std::string peer_port = std::to_string(peer.port);
    // sofia-sip finds an IPv4 peer of [::] only by its name, which it searches if the host is no address.
    constexpr std::string_view mapped = "::ffff:";
    const bool is_mapped = peer.host.starts_with(mapped);
    const tp_name_t name{listener == listeners_.begin() ? "tcp" : "tls",
                         peer.host.c_str() + (is_mapped ? mapped.size() : 0),
                         is_mapped ? "unknown" : peer.host.c_str(),
                         peer_port.c_str(),
                         nullptr,
                         nullptr};
    if (tport_t* found = tport_by_name(nta_agent_tports(stack_.agent), &name);
        !by_transport_.contains(found)) {
        use(found);
    }
}

std::string_view Connections::fault_of(const Line& line, const ListenSettings& settings, Duration now) const {
    if (tport_queuelen(line.transport) >= static_cast<isize_t>(longest_queue - 1)) {
        return "it does not read what it is sent";
    }
    if (tport_is_connected(line.transport) == 0 && now - line.last_used > settings.message_limit) {
        return "its TLS handshake outlasted message_timeout";
    }
    return now - line.last_used > settings.idle_limit ? "it sent no whole request within idle_timeout" : "";
}

void Connections::enforce_limits() {
    const Duration now = stack_.clock.uptime();
    std::array<std::size_t, 2> totals{};
    std::array<std::unordered_map<std::string_view, std::size_t>, 2> by_host;
    for (const std::shared_ptr<Line>& line : lines_) {
        if (tport_is_closed(line->transport) != 0) {
            continue;
        }
        const std::size_t kind = transport_of(line->transport) == Transport::tls ? 1 : 0;
        const ListenSettings& settings = listeners_.at(kind).settings;
        line->last_used = line.use_count() > 1 ? now : line->last_used;
        std::string_view fault = fault_of(*line, settings, now);
        if (fault.empty() && (++by_host.at(kind)[line->host] > share_of(settings.most_connections) ||
                              ++totals.at(kind) > settings.most_connections)) {
            fault = "it is beyond max_connections, or its address's share of them";
        }
        if (!fault.empty()) {
            log::info("closed a SIP connection", {{"peer", line->host}, {"cause", fault}});
            tport_shutdown(line->transport, SHUT_RDWR);
        }
    }
    stack_.connection_count = totals[0] + totals[1];
    lines_.remove_if([&](const std::shared_ptr<Line>& line) {
        const bool is_gone = line.use_count() == 1 && tport_is_closed(line->transport) != 0;
        if (is_gone) {
            by_transport_.erase(line->transport);
            tport_decref(&line->transport);
        }
        return is_gone;
    });
}

}  // namespace haligate::net::sip
