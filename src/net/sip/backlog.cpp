#include "net/sip/backlog.hpp"

#include <algorithm>

namespace haligate::net::sip {
namespace {

/// A queue that has not emptied for this long is no burst: more is coming than can be served.
constexpr Duration longest_burst = std::chrono::seconds(1);
/// How long each urgency may wait in such a queue. All are under the 500 ms after which a request is
/// repeated.
constexpr std::array<Duration, 3> patience{Duration(400), Duration(100), Duration(25)};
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
        entry->second.began = now;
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
        refuse_stale(queue, now);
        if (auto* lane = std::ranges::find_if(queue.lanes, is_waiting); lane != queue.lanes.end()) {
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

void Backlog::refuse_stale(Queue& queue, Duration now) {
    for (std::size_t urgency = 0; urgency < queue.lanes.size() && now - queue.began > longest_burst;
         ++urgency) {
        Lane& lane = queue.lanes.at(urgency);
        while (!lane.waiting.empty() && now - lane.waiting.front().first > patience.at(urgency) &&
               lane.waiting.front().second->can_be_refused()) {
            refuse_(*take(lane));
        }
    }
}

}  // namespace haligate::net::sip
