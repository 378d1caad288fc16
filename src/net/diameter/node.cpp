#include <algorithm>
#include <ctime>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/octets.hpp"
#include "net/diameter/link.hpp"

namespace haligate::net {

DiameterNode::State::State(DiameterSettings chosen, Hooks given, Alarms& alarms)
    : settings(std::move(chosen)),
      hooks(std::move(given)),
      alarms_(alarms),
      dialling_(settings.peers.size()),
      identifier_(from_big_endian(random_bytes(4))),
      session_prefix_(static_cast<std::uint32_t>(std::time(nullptr))) {}

std::string DiameterNode::State::new_session() {
    return fmt::format("{};{};{}", settings.own.host, session_prefix_, new_identifier());
}

bool DiameterNode::State::is_connected(std::size_t peer) const {
    const std::scoped_lock lock(mutex_);
    return std::ranges::find(routes_, peer, &Route::peer) != routes_.end();
}

Alarm DiameterNode::State::alarm_for(std::size_t peer, std::string_view cause) const {
    return {"diameter." + settings.peers[peer].client.id, std::string(cause),
            "This Diameter peer's callers are not reported, and rebids get the last fix held.",
            "Check the peer, the network between, and its entry in slg.client."};
}

void DiameterNode::State::add(Route route) {
    const std::scoped_lock lock(mutex_);
    routes_.push_back(std::move(route));
    alarms_.clear(alarm_for(routes_.back().peer, "").id);
    if (hooks.on_change) {
        hooks.on_change("");
    }
}

void DiameterNode::State::remove(const std::weak_ptr<DiameterLink>& link, std::size_t peer,
                                 std::string_view cause) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(routes_, [&](const Route& route) {
        return !route.link.owner_before(link) && !link.owner_before(route.link);
    });
    if (std::ranges::find(routes_, peer, &Route::peer) != routes_.end()) {
        return;
    }
    if (!settings.peers[peer].origin.host.empty()) {
        alarms_.raise(alarm_for(peer, cause));
    }
    if (hooks.on_change) {
        hooks.on_change(cause);
    }
}

std::optional<DiameterNode::State::Route> DiameterNode::State::find(std::string_view host,
                                                                    std::string_view via) const {
    const auto merit = [&](const Route& route) {
        return equals_ignoring_case(route.host, host)  ? 3
               : equals_ignoring_case(route.host, via) ? 2
               : route.is_relay                        ? 1
                                                       : 0;
    };
    const std::scoped_lock lock(mutex_);
    // The newest of equals: a node that has restarted may leave a dead connection behind.
    const auto best = std::max_element(routes_.rbegin(), routes_.rend(),
                                       [&](const Route& a, const Route& b) { return merit(a) < merit(b); });
    return best == routes_.rend() || merit(*best) == 0 ? std::nullopt : std::optional(*best);
}

std::vector<DiameterNode::State::Route> DiameterNode::State::routes() const {
    const std::scoped_lock lock(mutex_);
    return routes_;
}

void DiameterNode::State::dial(EventLoop& loop, std::size_t peer) {
    const auto attempt = [this, &loop, peer](HandlerFactory factory,
                                             std::function<void(std::string_view)> failed) {
        if (is_connected(peer)) {
            // It has connected to us, and two nodes need only one connection.
            dialler(peer).on_working();
            dialling_[peer].recheck =
                loop.after(StandingLink::first_delay, [this, peer] { dialler(peer).dial(); });
            return;
        }
        connect(loop, *settings.peers[peer].dial, std::move(factory),
                [this, peer, failed = std::move(failed)](std::string_view cause) {
                    remove({}, peer, cause);
                    failed(cause);
                });
    };
    const auto make_link = [this, peer](Connection& connection) {
        return std::make_shared<DiameterLink>(shared_from_this(), connection, peer);
    };
    dialling_[peer].link =
        std::make_unique<StandingLink>(loop, attempt, make_link, alarms_, alarm_for(peer, ""));
    dialler(peer).dial();
}

DiameterNode::DiameterNode(DiameterSettings settings, Hooks hooks, Alarms& alarms)
    : state_(std::make_shared<State>(std::move(settings), std::move(hooks), alarms)) {}

const DiameterSettings& DiameterNode::settings() const {
    return state_->settings;
}

HandlerFactory DiameterNode::acceptor() const {
    return [state = state_](Connection& connection) {
        return std::make_shared<DiameterLink>(state, connection, std::nullopt);
    };
}

void DiameterNode::dial(EventLoop& loop) const {
    for (std::size_t peer = 0; peer < settings().peers.size(); ++peer) {
        if (settings().peers[peer].dial) {
            loop.post([state = state_, &loop, peer] { state->dial(loop, peer); });
        }
    }
}

void DiameterNode::take_leave() const {
    for (const State::Route& route : state_->routes()) {
        if (const auto link = route.link.lock()) {
            link->take_leave();
        }
    }
}

void DiameterNode::request(diameter::Message message, const std::string& via, Duration limit,
                           std::function<void(Outcome)> done) const {
    const auto route = state_->find(message.avps.text(diameter::tag::destination_host), via);
    if (!route) {
        done({});
        return;
    }
    message.avps.all.emplace(message.avps.all.begin(), diameter::tag::session_id, state_->new_session());
    route->loop->post(
        [weak = route->link, message = std::move(message), limit, done = std::move(done)]() mutable {
            if (const auto link = weak.lock()) {
                link->request(std::move(message), limit, std::move(done));
            } else {
                done({});
            }
        });
}

}  // namespace haligate::net
