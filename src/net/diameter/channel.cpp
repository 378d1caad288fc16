#include "net/diameter/channel.hpp"

#include <utility>

#include "support/log.hpp"

namespace haligate::net {
namespace {

using diameter::Message;
namespace tag = diameter::tag;

/// It is the peer's own text, of any length.
std::string_view for_log(std::string_view host) {
    return host.substr(0, 255);
}

}  // namespace

void log_refusal(std::string_view address, std::string_view host, std::string_view cause) {
    log::warning("no Diameter session", {{"peer", address}, {"host", for_log(host)}, {"cause", cause}});
}

DiameterChannel::DiameterChannel(std::shared_ptr<DiameterNeighbours> neighbours, Scheduler& loop)
    : neighbours_(std::move(neighbours)), loop_(loop) {}

void DiameterChannel::open(std::size_t peer, diameter::Origin neighbour, Endpoint address, bool is_relay) {
    peer_ = peer;
    neighbour_ = std::move(neighbour);
    address_ = std::move(address);
    log::info("Diameter peer connected", {{"peer", address_.text()}, {"host", for_log(neighbour_.host)}});
    neighbours_->add({weak_from_this(), &loop_, peer, neighbour_.host, is_relay});
}

void DiameterChannel::withdraw(std::string_view cause) {
    neighbours_->remove(weak_from_this(), *peer_, cause);
}

void DiameterChannel::end(std::string_view cause) {
    has_ended_ = true;
    log::info("Diameter peer left",
              {{"peer", address_.text()}, {"host", for_log(neighbour_.host)}, {"cause", cause}});
    withdraw(cause);
    for (auto& [identifier, pending] : std::exchange(pending_, {})) {
        pending.done({});
    }
}

void DiameterChannel::receive(Message message, std::string octets) {
    DiameterArrival arrival{std::move(message), std::move(octets), *peer_, neighbour_, address_};
    if (arrival.message.is_request) {
        serve(std::move(arrival));
        return;
    }
    const std::uint32_t hop_by_hop = arrival.message.hop_by_hop;
    finish(hop_by_hop, {std::move(arrival)});
}

void DiameterChannel::serve(DiameterArrival request) {
    if (request.message.application != neighbours_->settings.application) {
        answer(request.message, diameter::result::application_unsupported);
        return;
    }
    if (owed_ >= most_requests) {
        answer(request.message, diameter::result::too_busy);
        return;
    }
    ++owed_;
    neighbours_->hooks.on_request(std::move(request),
                                  [weak = weak_from_this(), &loop = loop_](const Message& reply) {
                                      loop.dispatch([weak, octets = reply.octets()] {
                                          if (const auto channel = weak.lock()) {
                                              --channel->owed_;
                                              channel->send(octets);
                                          }
                                      });
                                  });
}

void DiameterChannel::request(Message message, Duration limit, Done done) {
    if (has_ended_ || pending_.size() >= most_requests) {
        done({.is_congested = !has_ended_});
        return;
    }
    const std::uint32_t hop_by_hop = send_request(std::move(message));
    pending_[hop_by_hop] = {std::move(done),
                            loop_.after(limit, [this, hop_by_hop] { finish(hop_by_hop, {}); })};
}

void DiameterChannel::finish(std::uint32_t identifier, DiameterOutcome outcome) {
    if (auto pending = pending_.extract(identifier)) {
        pending.mapped().done(std::move(outcome));
    }
}

void DiameterChannel::take_leave() {
    constexpr std::uint32_t rebooting = 0;
    Message message = base_request(disconnect_peer);
    message.avps.add(tag::disconnect_cause, rebooting);
    send_request(std::move(message));
}

Message DiameterChannel::base_request(std::uint32_t command) const {
    const diameter::Origin& own = neighbours_->settings.own;
    Message message{.command = command};
    message.avps.add(tag::origin_host, own.host).add(tag::origin_realm, own.realm);
    return message;
}

std::uint32_t DiameterChannel::send_request(Message message) {
    message.hop_by_hop = message.end_to_end = neighbours_->new_identifier();
    send(message.octets());
    return message.hop_by_hop;
}

void DiameterChannel::answer(const Message& request, diameter::Result result) {
    send(answer_to(request, neighbours_->settings.own, result).octets());
}

}  // namespace haligate::net
