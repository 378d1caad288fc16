#include "net/diameter/link.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <arpa/inet.h>
#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/octets.hpp"
#include "support/log.hpp"

namespace haligate::net {
namespace {

using diameter::Avps;
using diameter::Message;
namespace tag = diameter::tag;
namespace result = diameter::result;

constexpr std::uint32_t capabilities_exchange = 257;
constexpr std::uint32_t device_watchdog = 280;
constexpr std::uint32_t disconnect_peer = 282;
constexpr std::uint32_t relay_application = 0xFFFFFFFF;

constexpr Duration handshake_limit = std::chrono::seconds(10);
constexpr std::size_t longest_message = std::size_t{256} * 1024;
/// Requests awaiting an answer, in each direction.
constexpr std::size_t most_requests = 65'536;

bool offers(const Avps& capabilities, std::uint32_t application) {
    return std::ranges::any_of(capabilities.all, [&](const diameter::Avp& avp) {
        if (avp.tag.code == tag::vendor_specific_application_id.code) {
            return Avps::parse(avp.data).number(tag::auth_application_id) == application;
        }
        return avp.tag.code == tag::auth_application_id.code && avp.number() == application;
    });
}

/// Diameter's Address type: a family as IANA numbers it, and the address.
std::string address_octets(const std::string& host) {
    std::array<char, 16> octets{};
    if (inet_pton(AF_INET, host.c_str(), octets.data()) == 1) {
        return to_big_endian(1, 2) + std::string(octets.data(), 4);
    }
    inet_pton(AF_INET6, host.substr(0, host.find('%')).c_str(), octets.data());
    return to_big_endian(2, 2) + std::string(octets.data(), octets.size());
}

}  // namespace

DiameterLink::DiameterLink(std::shared_ptr<DiameterNode::State> node, Connection& connection,
                           std::optional<std::size_t> dialled)
    : node_(std::move(node)), connection_(connection), dialled_(dialled) {}

void DiameterLink::on_open() {
    timer_ = connection_.loop().after(handshake_limit, [this] { drop("it exchanged no capabilities"); });
    if (dialled_) {
        send_request(with_capabilities(base_request(capabilities_exchange)));
    }
}

void DiameterLink::on_data(std::string_view bytes) {
    input_ += bytes;
    std::string_view rest = input_;
    while (fault_.empty() && rest.size() >= 4) {
        const std::size_t length = Message::length_of(rest);
        if (length > longest_message) {
            throw BadInput(fmt::format("a message of {} octets is too long", length));
        }
        if (rest.size() < length) {
            break;
        }
        take(rest.substr(0, length));
        rest.remove_prefix(length);
    }
    input_.erase(0, input_.size() - rest.size());
}

void DiameterLink::on_close(std::string_view cause) {
    timer_.cancel();
    drop(std::string(cause));
    if (dialled_) {
        node_->dialler(*dialled_).on_lost(fault_);
    }
}

void DiameterLink::drop(std::string cause) {
    if (!fault_.empty()) {
        return;
    }
    fault_ = std::move(cause);
    connection_.close();
    log::write(peer_ ? log::Level::info : log::Level::warning,
               peer_ ? "Diameter peer left" : "no Diameter session",
               {{"peer", connection_.peer().endpoint.text()},
                {"host", std::string_view(neighbour_.host).substr(0, 255)},
                {"cause", fault_}});
    if (peer_ || dialled_) {
        node_->remove(weak_from_this(), peer_ ? *peer_ : *dialled_, fault_);
    }
    for (auto& [hop_by_hop, pending] : std::exchange(pending_, {})) {
        pending.done({});
    }
}

void DiameterLink::take(std::string_view octets) {
    DiameterArrival arrival{Message::parse(octets), std::string(octets), peer_.value_or(0), neighbour_,
                            connection_.peer().endpoint};
    const Message& message = arrival.message;
    connection_.keep_alive();
    last_heard_ = connection_.loop().uptime();
    is_probing_ = false;
    if (!peer_) {
        meet(message);
    } else if (!message.is_request) {
        const std::uint32_t hop_by_hop = message.hop_by_hop;
        finish(hop_by_hop, {std::move(arrival)});
    } else if (message.application != 0) {
        serve(std::move(arrival));
    } else if (message.command == device_watchdog) {
        answer(message, result::success);
    } else if (message.command == disconnect_peer) {
        // It is for the peer to close, once it has the answers that it wants.
        answer(message, result::success);
        node_->remove(weak_from_this(), *peer_, "it asked to disconnect");
        timer_ = connection_.loop().after(handshake_limit, [this] { drop("it asked to disconnect"); });
    } else if (message.command == capabilities_exchange) {
        connection_.send(
            with_capabilities(answer_to(message, node_->settings.own, result::success)).octets());
    } else {
        answer(message, result::command_unsupported);
    }
}

std::optional<std::size_t> DiameterLink::find_peer() const {
    const auto matches = [](const std::string& wanted, const std::string& given) {
        return !given.empty() && (wanted.empty() || equals_ignoring_case(wanted, given));
    };
    const std::vector<DiameterPeer>& peers = node_->settings.peers;
    for (std::size_t i = 0; i < peers.size(); ++i) {
        if (dialled_.value_or(i) == i && matches(peers[i].origin.host, neighbour_.host) &&
            matches(peers[i].origin.realm, neighbour_.realm) && peers[i].client.admits(connection_.peer())) {
            return i;
        }
    }
    return std::nullopt;
}

void DiameterLink::meet(const Message& capabilities) {
    if (capabilities.command != capabilities_exchange || capabilities.is_request == dialled_.has_value()) {
        drop("it did not begin by exchanging capabilities");
        return;
    }
    neighbour_ = origin_of(capabilities);
    const std::optional<std::size_t> peer = find_peer();
    const bool is_relay = offers(capabilities.avps, relay_application);
    diameter::Result verdict = dialled_ ? result_of(capabilities) : result::success;
    std::string cause;
    if (verdict != result::success) {
        cause = fmt::format("it refused us with result {}", verdict.code);
    } else if (!peer) {
        verdict = result::unknown_peer;
        cause = "no client has this host, realm, address and certificate";
    } else if (!is_relay && !offers(capabilities.avps, node_->settings.application)) {
        verdict = result::no_common_application;
        cause = fmt::format("application {} is not offered", node_->settings.application);
    }
    if (!dialled_) {
        const Message reply = answer_to(capabilities, node_->settings.own, verdict, cause);
        connection_.send((reply.is_error ? reply : with_capabilities(reply)).octets());
    }
    if (!cause.empty()) {
        drop(cause);
        return;
    }
    peer_ = peer;
    if (dialled_) {
        node_->dialler(*dialled_).on_working();
    }
    log::info("Diameter peer connected", {{"peer", connection_.peer().endpoint.text()},
                                          {"host", std::string_view(neighbour_.host).substr(0, 255)}});
    watch();
    node_->add({weak_from_this(), &connection_.loop(), *peer, neighbour_.host, is_relay});
}

void DiameterLink::serve(DiameterArrival request) {
    if (request.message.application != node_->settings.application) {
        answer(request.message, result::application_unsupported);
        return;
    }
    if (owed_ >= most_requests) {
        answer(request.message, result::too_busy);
        return;
    }
    ++owed_;
    node_->hooks.on_request(std::move(request),
                            [weak = weak_from_this(), &loop = connection_.loop()](const Message& reply) {
                                loop.dispatch([weak, octets = reply.octets()] {
                                    if (const auto link = weak.lock()) {
                                        --link->owed_;
                                        link->connection_.send(octets);
                                    }
                                });
                            });
}

void DiameterLink::request(Message message, Duration limit, Done done) {
    if (!fault_.empty() || pending_.size() >= most_requests) {
        done({.is_congested = fault_.empty()});
        return;
    }
    const std::uint32_t hop_by_hop = send_request(std::move(message));
    pending_[hop_by_hop] = {std::move(done),
                            connection_.loop().after(limit, [this, hop_by_hop] { finish(hop_by_hop, {}); })};
}

void DiameterLink::finish(std::uint32_t hop_by_hop, DiameterNode::Outcome outcome) {
    if (auto pending = pending_.extract(hop_by_hop)) {
        pending.mapped().done(std::move(outcome));
    }
}

void DiameterLink::watch() {
    const Duration interval = node_->settings.watchdog;
    Duration left = last_heard_ + interval - connection_.loop().uptime();
    if (is_probing_) {
        drop("it did not answer the watchdog");
        return;
    }
    if (left <= Duration::zero()) {
        send_request(base_request(device_watchdog));
        is_probing_ = true;
        left = interval;
    }
    timer_ = connection_.loop().after(left, [this] { watch(); });
}

void DiameterLink::take_leave() {
    constexpr std::uint32_t rebooting = 0;
    Message message = base_request(disconnect_peer);
    message.avps.add(tag::disconnect_cause, rebooting);
    send_request(std::move(message));
}

Message DiameterLink::base_request(std::uint32_t command) const {
    Message message{.command = command};
    message.avps.add(tag::origin_host, node_->settings.own.host)
        .add(tag::origin_realm, node_->settings.own.realm);
    return message;
}

Message DiameterLink::with_capabilities(Message message) const {
    constexpr std::uint32_t no_vendor = 0;
    message.avps.add(tag::host_ip_address, address_octets(connection_.peer().our_address))
        .add(tag::vendor_id, no_vendor)
        .add(tag::product_name, "haligate")
        .add(tag::supported_vendor_id, diameter::vendor_3gpp)
        .add(tag::vendor_specific_application_id,
             Avps()
                 .add(tag::vendor_id, diameter::vendor_3gpp)
                 .add(tag::auth_application_id, node_->settings.application));
    return message;
}

std::uint32_t DiameterLink::send_request(Message message) {
    message.hop_by_hop = message.end_to_end = node_->new_identifier();
    connection_.send(message.octets());
    return message.hop_by_hop;
}

void DiameterLink::answer(const Message& request, diameter::Result result, std::string_view cause) {
    connection_.send(answer_to(request, node_->settings.own, result, cause).octets());
}

}  // namespace haligate::net
