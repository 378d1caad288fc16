#include "net/diameter/link.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <arpa/inet.h>
#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::net {
namespace {

using diameter::Avps;
using diameter::Message;
namespace tag = diameter::tag;
namespace result = diameter::result;

constexpr std::uint32_t capabilities_exchange = 257;
constexpr std::uint32_t device_watchdog = 280;
constexpr std::uint32_t relay_application = 0xFFFFFFFF;

constexpr Duration handshake_limit = std::chrono::seconds(10);
constexpr std::size_t longest_message = std::size_t{256} * 1024;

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

DiameterLink::DiameterLink(std::shared_ptr<DiameterNeighbours> neighbours, Connection& connection,
                           std::optional<Dialled> dialled)
    : DiameterChannel(std::move(neighbours), connection.loop()), connection_(connection), dialled_(dialled) {}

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
        dialled_->dialler->on_lost(fault_);
    }
}

void DiameterLink::on_drain() {
    if (is_open()) {
        take_leave();
    }
}

void DiameterLink::drop(std::string cause) {
    if (!fault_.empty()) {
        return;
    }
    fault_ = std::move(cause);
    connection_.close();
    if (is_open()) {
        end(fault_);
        return;
    }
    log_refusal(connection_.peer().endpoint.text(), claimed_host_, fault_);
    if (dialled_) {
        neighbours().remove({}, dialled_->peer, fault_);
    }
}

void DiameterLink::review() {
    if (fault_.empty() && !neighbours().admits(peer(), neighbour(), connection_.peer())) {
        drop("a reload has removed its client, or no longer admits it");
    }
}

void DiameterLink::take(std::string_view octets) {
    Message message = Message::parse(octets);
    connection_.keep_alive();
    last_heard_ = connection_.loop().uptime();
    is_probing_ = false;
    if (!is_open()) {
        meet(message);
        return;
    }
    review();  // in case it opened while the peers were being reloaded
    if (!fault_.empty()) {
        return;
    }
    if (Contact* contact = neighbours().peer(peer()).contact;
        contact != nullptr && message.application == 0) {
        contact->hear_unrecorded(connection_.loop().now());
    }
    if (!message.is_request || message.application != 0) {
        receive(std::move(message), std::string(octets));
    } else if (message.command == device_watchdog) {
        answer(message, result::success);
    } else if (message.command == disconnect_peer) {
        // It is for the peer to close, once it has the answers that it wants.
        answer(message, result::success);
        withdraw("it asked to disconnect");
        timer_ = connection_.loop().after(handshake_limit, [this] { drop("it asked to disconnect"); });
    } else if (message.command == capabilities_exchange) {
        connection_.send(
            with_capabilities(answer_to(message, neighbours().settings.own, result::success)).octets());
    } else {
        answer(message, result::command_unsupported);
    }
}

std::optional<std::size_t> DiameterLink::find_peer(const diameter::Origin& claimed) const {
    if (!dialled_) {
        return neighbours().identify(claimed, connection_.peer());
    }
    return neighbours().admits(dialled_->peer, claimed, connection_.peer()) ? std::optional(dialled_->peer)
                                                                            : std::nullopt;
}

void DiameterLink::meet(const Message& capabilities) {
    if (capabilities.command != capabilities_exchange || capabilities.is_request == dialled_.has_value()) {
        drop("it did not begin by exchanging capabilities");
        return;
    }
    const diameter::Origin claimed = origin_of(capabilities);
    claimed_host_ = claimed.host;
    const std::optional<std::size_t> peer = find_peer(claimed);
    const bool is_relay = offers(capabilities.avps, relay_application);
    diameter::Result verdict = dialled_ ? result_of(capabilities) : result::success;
    std::string cause;
    if (verdict != result::success) {
        cause = fmt::format("it refused us with result {}", verdict.code);
    } else if (!peer) {
        verdict = result::unknown_peer;
        cause = no_such_client;
    } else if (!is_relay && !offers(capabilities.avps, neighbours().settings.application)) {
        verdict = result::no_common_application;
        cause = fmt::format("application {} is not offered", neighbours().settings.application);
    }
    if (!dialled_) {
        const Message reply = answer_to(capabilities, neighbours().settings.own, verdict, cause);
        connection_.send((reply.is_error ? reply : with_capabilities(reply)).octets());
    }
    if (!cause.empty()) {
        drop(cause);
        return;
    }
    if (dialled_) {
        dialled_->dialler->on_working();
    }
    watch();
    open(*peer, claimed, connection_.peer().endpoint, is_relay);
}

void DiameterLink::watch() {
    const Duration interval = neighbours().settings.watchdog;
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

Message DiameterLink::with_capabilities(Message message) const {
    constexpr std::uint32_t no_vendor = 0;
    message.avps.add(tag::host_ip_address, address_octets(connection_.peer().our_address))
        .add(tag::vendor_id, no_vendor)
        .add(tag::product_name, "haligate")
        .add(tag::supported_vendor_id, diameter::vendor_3gpp)
        .add(tag::vendor_specific_application_id,
             Avps()
                 .add(tag::vendor_id, diameter::vendor_3gpp)
                 .add(tag::auth_application_id, neighbours().settings.application));
    return message;
}

void DiameterLink::send(std::string_view octets) {
    connection_.send(octets);
}

}  // namespace haligate::net
