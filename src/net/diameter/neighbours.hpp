#pragma once

#include <atomic>
#include <mutex>

#include "net/diameter/peer.hpp"
#include "support/alarms.hpp"
#include "support/live.hpp"

namespace haligate::net {

class DiameterChannel;

/// Who may connect to a node, and who has. Channels share it: they may outlive the node, but run nothing
/// once their loops have stopped.
class DiameterNeighbours {
public:
    struct Route {
        std::weak_ptr<DiameterChannel> channel;
        Scheduler* loop = nullptr;
        std::size_t peer = 0;
        std::string host;
        bool is_relay = false;
    };

    DiameterNeighbours(DiameterSettings chosen, DiameterHooks given, Alarms& alarms);

    /// A number stays with its id, even once a reload has removed that peer.
    const DiameterPeer& peer(std::size_t number) const { return roll_->peers[number]; }
    /// The numbers of those in force, in the order of the configuration.
    const std::vector<std::size_t>& listed() const { return roll_->listed; }
    /// For a reload, on one thread at a time. Each channel must then review() whether it is still admitted.
    void relist(const std::vector<DiameterPeer>& peers);

    /// Whether a connection may pass for this peer.
    bool admits(std::size_t peer, const diameter::Origin& claimed, const Peer& remote) const;
    /// The first for which it may.
    std::optional<std::size_t> identify(const diameter::Origin& claimed, const Peer& remote) const;

    void add(Route route);
    /// Also for a channel that never opened, or with an empty pointer for one that was never made.
    void remove(const std::weak_ptr<DiameterChannel>& channel, std::size_t peer, std::string_view cause);
    std::optional<Route> find(std::string_view host, std::string_view via) const;
    std::vector<Route> routes() const;
    bool is_connected(std::size_t peer) const;
    Alarm alarm_for(std::size_t peer, std::string_view cause) const;

    std::uint32_t new_identifier() { return ++identifier_; }
    std::string new_session();

    const DiameterSettings settings;
    const DiameterHooks hooks;

private:
    struct Roll {
        std::vector<DiameterPeer> peers;
        std::vector<std::size_t> listed;
    };

    bool is_listed(std::size_t peer) const;
    /// Needs the lock.
    void count_connections(std::size_t peer) const;

    Alarms& alarms_;
    Live<Roll> roll_{Roll()};

    mutable std::mutex mutex_;
    /// Oldest first.
    std::vector<Route> routes_;
    std::atomic<std::uint32_t> identifier_;
    std::uint32_t session_prefix_;
};

}  // namespace haligate::net
