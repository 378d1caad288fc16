#include "net/sip/backlog.hpp"

#include <algorithm>

namespace haligate::net::sip {
namespace {

/// Waits of over `prompt` that go on for longer than `longest_burst` show that more is coming than can be
/// served. Then `patience` applies, which is under the 500 ms after which a request is repeated.
constexpr Duration prompt(200);
constexpr Duration longest_burst = std::chrono::seconds(1);
constexpr Duration patience(400);
/// A turn is good for 16 calls, 4 questions or one refresh.
constexpr std::array<int, 3> price{1, 4, 16};
constexpr int turn = 16;

/// With what it takes to keep one, so that tiny datagrams are bounded too.
std::size_t size_of(const Datagram& datagram) {
    return datagram.bytes().size() + 512;
}

}  // namespace

void Backlog::add(Item datagram, Duration now) {
    const auto [entry, is_new] = queues_.try_emplace({datagram->source().port, datagram->source().host});
    Lane& lane = entry->second.lanes.at(static_cast<std::size_t>(datagram->urgency()));
    // The last eighth is kept for peers that ask little.
    const std::size_t room = lane.waiting.size() < turn ? most_bytes : most_bytes - most_bytes / 8;
    if (lane.bytes >= most_bytes_for_one_peer || bytes_ >= room) {
        refuse_(*datagram);
        if (is_new) {
            queues_.erase(entry);
        }
        return;
    }
    if (is_new) {
        turns_.push_back(entry);
    }
    lane.bytes += size_of(*datagram);
    bytes_ += size_of(*datagram);
    lane.waiting.emplace_back(now, std::move(datagram));
}

Backlog::Item Backlog::next(Duration now) {
    const auto is_waiting = [](const Lane& lane) { return !lane.waiting.empty(); };
    Item item;
    while (!item && !turns_.empty()) {
        const Queues::iterator entry = turns_.front();
        Queue& queue = entry->second;
        for (Lane& lane : queue.lanes) {
            refuse_stale(lane, now);
        }
        if (auto* lane = std::ranges::find_if(queue.lanes, is_waiting); lane != queue.lanes.end()) {
            if (now - lane->waiting.front().first <= prompt) {
                lane->late_since.reset();
            }
            item = take(*lane);
            queue.spent += price.at(static_cast<std::size_t>(lane - queue.lanes.begin()));
        }
        if (std::ranges::none_of(queue.lanes, is_waiting)) {
            turns_.pop_front();
            queues_.erase(entry);
        } else if (queue.spent >= turn) {
            queue.spent = 0;
            turns_.pop_front();
            turns_.push_back(entry);
        }
    }
    return item;
}

Backlog::Item Backlog::take(Lane& lane) {
    Item item = std::move(lane.waiting.front().second);
    lane.waiting.pop_front();
    lane.bytes -= size_of(*item);
    bytes_ -= size_of(*item);
    return item;
}

void Backlog::refuse_stale(Lane& lane, Duration now) {
    const auto has_waited = [&](Duration limit) {
        return !lane.waiting.empty() && now - lane.waiting.front().first > limit;
    };
    if (!lane.late_since && has_waited(prompt)) {
        lane.late_since = now;
    }
    while (has_waited(patience) && now - *lane.late_since > longest_burst &&
           lane.waiting.front().second->can_be_refused()) {
        refuse_(*take(lane));
    }
}

}  // namespace haligate::net::sip
