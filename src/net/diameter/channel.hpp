#pragma once

#include <unordered_map>

#include "net/diameter/neighbours.hpp"

namespace haligate::net {

inline constexpr std::uint32_t disconnect_peer = 282;
inline constexpr const char* no_such_client = "no client has this host, realm, address and certificate";

/// For a connection that ended before capabilities were agreed.
void log_refusal(std::string_view address, std::string_view host, std::string_view cause);

/// The application's requests and answers on one connection, of either stack. Use it only on its loop.
class DiameterChannel : public std::enable_shared_from_this<DiameterChannel> {
public:
    using Done = std::function<void(DiameterOutcome)>;

    /// Requests awaiting an answer, in each direction.
    static constexpr std::size_t most_requests = 65'536;

    DiameterChannel(std::shared_ptr<DiameterNeighbours> neighbours, Scheduler& loop);
    virtual ~DiameterChannel() = default;

    /// Makes it a route, once capabilities are agreed with this one of the settings' peers.
    void open(std::size_t peer, diameter::Origin neighbour, Endpoint address, bool is_relay);
    /// Any answer, or a request that is not the base protocol's.
    void receive(diameter::Message message, std::string octets);
    /// No more requests are routed to it.
    void withdraw(std::string_view cause);
    /// The connection of an open channel has gone. Its requests fail.
    void end(std::string_view cause);

    void request(diameter::Message message, Duration limit, Done done);
    void take_leave();
    /// The peers have been reloaded: it closes unless it is still admitted.
    virtual void review() {}

protected:
    virtual void send(std::string_view octets) = 0;

    DiameterNeighbours& neighbours() const { return *neighbours_; }
    bool is_open() const { return peer_.has_value(); }
    /// These two are for an open channel.
    std::size_t peer() const { return peer_.value(); }
    const diameter::Origin& neighbour() const { return neighbour_; }
    std::size_t owed() const { return owed_; }

    diameter::Message base_request(std::uint32_t command) const;
    /// Gives it identifiers, and returns the hop-by-hop one.
    std::uint32_t send_request(diameter::Message message);
    void answer(const diameter::Message& request, diameter::Result result);

private:
    struct Pending {
        Done done;
        Timer deadline;
    };

    void serve(DiameterArrival request);
    void finish(std::uint32_t identifier, DiameterOutcome outcome);

    std::shared_ptr<DiameterNeighbours> neighbours_;
    Scheduler& loop_;
    std::optional<std::size_t> peer_;
    diameter::Origin neighbour_;
    Endpoint address_;
    bool has_ended_ = false;
    std::unordered_map<std::uint32_t, Pending> pending_;
    std::size_t owed_ = 0;
};

}  // namespace haligate::net
