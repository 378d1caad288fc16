#include "calls/audience.hpp"

#include <utility>

namespace haligate::calls {
namespace {

void answer(Audience::Waiter& waiter, const CallPtr& call, Failure failure, Deferred& deferred) {
    Answer answer = held_answer(call, waiter.want, failure);
    answer.is_fresh = failure == Failure::none;
    deferred.emplace_back([done = std::move(waiter.done), answer = std::move(answer)] { done(answer); });
}

}  // namespace

Answer held_answer(const CallPtr& call, Want want, Failure failure) {
    Answer answer{.call = call, .failure = failure};
    if (call->is_located() && failure != Failure::released) {
        answer.fix = want == Want::initial ? call->initial : call->latest;
    }
    return answer;
}

void Audience::with_seats(const std::string& id, const std::function<void(Seats&)>& change) {
    const auto found = seats_.find(id);
    if (found == seats_.end()) {
        return;
    }
    Seats& seats = found->second;
    change(seats);
    if (seats.waiters.empty() && seats.watchers.empty() && !seats.attempting) {
        seats_.erase(found);
    }
}

void Audience::add_waiter(const std::string& id, std::uint64_t ticket, Waiter waiter) {
    seats_[id].waiters.emplace(ticket, std::move(waiter));
    ++waiting_;
}

void Audience::answer_one(const CallPtr& call, std::uint64_t ticket, Failure failure, Deferred& deferred) {
    with_seats(call->id, [&](Seats& seats) {
        if (auto waiter = seats.waiters.extract(ticket)) {
            answer(waiter.mapped(), call, failure, deferred);
            --waiting_;
        }
    });
}

void Audience::answer_all(const CallPtr& call, Failure failure, Deferred& deferred) {
    with_seats(call->id, [&](Seats& seats) {
        for (auto& [ticket, waiter] : seats.waiters) {
            answer(waiter, call, failure, deferred);
        }
        waiting_ -= seats.waiters.size();
        seats.waiters.clear();
    });
}

std::vector<std::string> Audience::awaited() const {
    std::vector<std::string> ids;
    for (const auto& [id, seats] : seats_) {
        if (!seats.waiters.empty()) {
            ids.push_back(id);
        }
    }
    return ids;
}

bool Audience::begin_attempt(const std::string& id) {
    return !std::exchange(seats_[id].attempting, true);
}

bool Audience::end_attempt(const std::string& id) {
    bool was_under_way = false;
    with_seats(id, [&](Seats& seats) { was_under_way = std::exchange(seats.attempting, false); });
    return was_under_way;
}

void Audience::add_watcher(const std::string& id, std::uint64_t ticket, Calls::Listener listener) {
    seats_[id].watchers.emplace(ticket, std::move(listener));
}

void Audience::remove_watcher(const std::string& id, std::uint64_t ticket) {
    with_seats(id, [&](Seats& seats) { seats.watchers.erase(ticket); });
}

void Audience::announce(Event event, const CallPtr& call, Deferred& deferred, Origin origin) {
    for (const auto& [observer, heard] : observers_) {
        if (heard == Origin::any_node || origin == Origin::this_node) {
            deferred.emplace_back([listener = &observer, event, call] { (*listener)(event, call); });
        }
    }
    with_seats(call->id, [&](Seats& seats) {
        for (const auto& [ticket, watcher] : seats.watchers) {
            deferred.emplace_back([watcher, event, call] { watcher(event, call); });
        }
    });
}

}  // namespace haligate::calls
