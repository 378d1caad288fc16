#pragma once

#include <array>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>

#include "haligate/base/time.hpp"
#include "net/sip/datagram.hpp"

namespace haligate::net::sip {

/// The datagrams that have been read and not yet served. Peers take turns, so that none can starve another,
/// and each one's most urgent go first. A burst waits; what a standing queue cannot serve soon is refused.
class Backlog {
public:
    using Item = std::unique_ptr<const Datagram>;

    static constexpr std::size_t most_bytes = std::size_t{64} << 20U;
    /// For each urgency.
    static constexpr std::size_t most_bytes_for_one_peer = std::size_t{8} << 20U;

    /// `refuse` is given one that cannot be refused only if there is no room for it.
    explicit Backlog(std::function<void(const Datagram&)> refuse) : refuse_(std::move(refuse)) {}

    /// Times are a scheduler's uptime.
    void add(Item datagram, Duration now);
    /// Null if nothing is left.
    Item next(Duration now);
    bool empty() const { return turns_.empty(); }

private:
    struct Lane {
        std::list<std::pair<Duration, Item>> waiting;
        std::size_t bytes = 0;
        /// None has been served promptly since.
        std::optional<Duration> late_since;
    };

    struct Queue {
        std::array<Lane, 3> lanes;
        /// How much of its present turn it has had.
        int spent = 0;
    };

    using Queues = std::map<std::pair<std::uint16_t, std::string>, Queue>;

    Item take(Lane& lane);
    void refuse_stale(Lane& lane, Duration now);

    std::function<void(const Datagram&)> refuse_;
    /// By the peer's port and address.
    Queues queues_;
    std::deque<Queues::iterator> turns_;
    std::size_t bytes_ = 0;
};

}  // namespace haligate::net::sip
