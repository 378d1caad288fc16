#include "net/diameter/neighbours.hpp"

#include <algorithm>
#include <ctime>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::net {

DiameterNeighbours::DiameterNeighbours(DiameterSettings chosen, DiameterHooks given, Alarms& alarms)
    : settings(std::move(chosen)),
      hooks(std::move(given)),
      alarms_(alarms),
      identifier_(from_big_endian(random_bytes(4))),
      session_prefix_(static_cast<std::uint32_t>(std::time(nullptr))) {
    relist(settings.peers);
}

void DiameterNeighbours::relist(const std::vector<DiameterPeer>& peers) {
    const auto next = std::make_shared<Roll>(Roll{roll_->peers});
    const auto known = std::ssize(next->peers);
    for (const DiameterPeer& peer : peers) {
        const auto end = next->peers.begin() + known;
        const auto old = std::find_if(next->peers.begin(), end, [&](const DiameterPeer& one) {
            return one.client.id == peer.client.id;
        });
        if (old == end) {
            next->listed.push_back(next->peers.size());
            next->peers.push_back(peer);
        } else {
            next->listed.push_back(static_cast<std::size_t>(old - next->peers.begin()));
            *old = peer;
        }
    }
    roll_.replace(next);
}

bool DiameterNeighbours::is_listed(std::size_t peer) const {
    return std::ranges::count(listed(), peer) > 0;
}

void DiameterNeighbours::count_connections(std::size_t peer) const {
    if (Contact* contact = roll_->peers[peer].contact) {
        contact->connections = static_cast<int>(std::ranges::count(routes_, peer, &Route::peer));
    }
}

bool DiameterNeighbours::admits(std::size_t peer, const diameter::Origin& claimed, const Peer& remote) const {
    const auto matches = [](const std::string& wanted, const std::string& given) {
        return !given.empty() && (wanted.empty() || equals_ignoring_case(wanted, given));
    };
    const DiameterPeer& rule = roll_->peers[peer];
    return matches(rule.origin.host, claimed.host) && matches(rule.origin.realm, claimed.realm) &&
           is_listed(peer) && rule.client.admits(remote);
}

std::optional<std::size_t> DiameterNeighbours::identify(const diameter::Origin& claimed,
                                                        const Peer& remote) const {
    for (const std::size_t peer : listed()) {
        if (admits(peer, claimed, remote)) {
            return peer;
        }
    }
    return std::nullopt;
}

std::string DiameterNeighbours::new_session() {
    return fmt::format("{};{};{}", settings.own.host, session_prefix_, new_identifier());
}

bool DiameterNeighbours::is_connected(std::size_t peer) const {
    const std::scoped_lock lock(mutex_);
    return std::ranges::find(routes_, peer, &Route::peer) != routes_.end();
}

Alarm DiameterNeighbours::alarm_for(std::size_t peer, std::string_view cause) const {
    return {"diameter." + roll_->peers[peer].client.id, std::string(cause),
            "This Diameter peer's callers are not reported, and rebids get the last fix held.",
            "Check the peer, the network between, and its entry in slg.client."};
}

void DiameterNeighbours::add(Route route) {
    const std::scoped_lock lock(mutex_);
    routes_.push_back(std::move(route));
    count_connections(routes_.back().peer);
    alarms_.clear(alarm_for(routes_.back().peer, "").id);
    if (hooks.on_change) {
        hooks.on_change("");
    }
}

void DiameterNeighbours::remove(const std::weak_ptr<DiameterChannel>& channel, std::size_t peer,
                                std::string_view cause) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(routes_, [&](const Route& route) {
        return !route.channel.owner_before(channel) && !channel.owner_before(route.channel);
    });
    count_connections(peer);
    if (std::ranges::find(routes_, peer, &Route::peer) != routes_.end()) {
        return;
    }
    if (is_listed(peer) && !roll_->peers[peer].origin.host.empty()) {
        alarms_.raise(alarm_for(peer, cause));
    }
    if (hooks.on_change) {
        hooks.on_change(cause);
    }
}

std::optional<DiameterNeighbours::Route> DiameterNeighbours::find(std::string_view host,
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

std::vector<DiameterNeighbours::Route> DiameterNeighbours::routes() const {
    const std::scoped_lock lock(mutex_);
    return routes_;
}

}  // namespace haligate::net
