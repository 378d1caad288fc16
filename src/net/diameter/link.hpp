#pragma once

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "net/diameter/node.hpp"
#include "net/standing_link.hpp"

namespace haligate::net {

/// One connection to a neighbour. Use it only on its loop.
class DiameterLink final : public StreamHandler, public std::enable_shared_from_this<DiameterLink> {
public:
    using Done = std::function<void(DiameterNode::Outcome)>;

    /// `dialled` is the peer that we connected to; nothing if it connected to us.
    DiameterLink(std::shared_ptr<DiameterNode::State> node, Connection& connection,
                 std::optional<std::size_t> dialled);

    void on_open() override;
    void on_data(std::string_view bytes) override;
    void on_close(std::string_view cause) override;
    bool owes_answer() const override { return owed_ > 0; }

    void request(diameter::Message message, Duration limit, Done done);
    void take_leave();

private:
    struct Pending {
        Done done;
        Timer deadline;
    };

    void take(std::string_view octets);
    void meet(const diameter::Message& capabilities);
    std::optional<std::size_t> find_peer() const;
    void serve(DiameterArrival request);
    void finish(std::uint32_t hop_by_hop, DiameterNode::Outcome outcome);
    void watch();
    void drop(std::string cause);

    diameter::Message base_request(std::uint32_t command) const;
    diameter::Message with_capabilities(diameter::Message message) const;
    /// Gives it identifiers, and returns the hop-by-hop one.
    std::uint32_t send_request(diameter::Message message);
    void answer(const diameter::Message& request, diameter::Result result, std::string_view cause = "");

    std::shared_ptr<DiameterNode::State> node_;
    Connection& connection_;
    std::optional<std::size_t> dialled_;
    /// Set once capabilities have been exchanged.
    std::optional<std::size_t> peer_;
    diameter::Origin neighbour_;
    std::string input_;
    /// Why we ended the connection, if we did.
    std::string fault_;
    std::unordered_map<std::uint32_t, Pending> pending_;
    std::size_t owed_ = 0;
    Duration last_heard_{};
    bool is_probing_ = false;
    Timer timer_;
};

/// What a node's links share. They may outlive the node, but run nothing once the loops have stopped.
class DiameterNode::State : public std::enable_shared_from_this<State> {
public:
    struct Route {
        std::weak_ptr<DiameterLink> link;
        Scheduler* loop = nullptr;
        std::size_t peer = 0;
        std::string host;
        bool is_relay = false;
    };

    State(DiameterSettings chosen, Hooks given, Alarms& alarms);

    void add(Route route);
    /// Also for a link that never opened, or with an empty pointer for one that was never made.
    void remove(const std::weak_ptr<DiameterLink>& link, std::size_t peer, std::string_view cause);
    std::optional<Route> find(std::string_view host, std::string_view via) const;
    std::vector<Route> routes() const;

    std::uint32_t new_identifier() { return ++identifier_; }
    std::string new_session();

    /// These two run on the loop that dials.
    void dial(EventLoop& loop, std::size_t peer);
    StandingLink& dialler(std::size_t peer) { return *dialling_[peer].link; }

    const DiameterSettings settings;
    const Hooks hooks;

private:
    struct Dialling {
        std::unique_ptr<StandingLink> link;
        Timer recheck;
    };

    bool is_connected(std::size_t peer) const;
    Alarm alarm_for(std::size_t peer, std::string_view cause) const;

    Alarms& alarms_;

    mutable std::mutex mutex_;
    /// Oldest first.
    std::vector<Route> routes_;
    std::vector<Dialling> dialling_;
    std::atomic<std::uint32_t> identifier_;
    std::uint32_t session_prefix_;
};

}  // namespace haligate::net
