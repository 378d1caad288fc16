#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "calls/calls.hpp"

namespace haligate::calls {

/// Callbacks gathered under the lock, to be run once it is free.
using Deferred = std::vector<Task>;

/// Whoever waits on or watches each call. It takes no lock of its own.
class Audience {
public:
    struct Waiter {
        Want want;
        std::function<void(const Answer&)> done;
        Timer deadline;
    };

    /// Names a waiter or watcher, for removing it.
    std::uint64_t new_ticket() { return ++tickets_; }

    void add_waiter(const std::string& id, std::uint64_t ticket, Waiter waiter);
    void answer_one(const CallPtr& call, std::uint64_t ticket, Failure failure, Deferred& deferred);
    void answer_all(const CallPtr& call, Failure failure, Deferred& deferred);
    std::size_t waiting() const { return waiting_; }

    /// False if an attempt to locate the call is under way already.
    bool begin_attempt(const std::string& id);
    /// False if none was under way.
    bool end_attempt(const std::string& id);

    /// The calls on which some bid waits.
    std::vector<std::string> awaited() const;

    /// Where a change was made.
    enum class Origin { this_node, any_node };

    void add_observer(Calls::Listener listener, Origin heard) {
        observers_.emplace_back(std::move(listener), heard);
    }
    void add_watcher(const std::string& id, std::uint64_t ticket, Calls::Listener listener);
    void remove_watcher(const std::string& id, std::uint64_t ticket);
    void announce(Event event, const CallPtr& call, Deferred& deferred, Origin origin = Origin::this_node);

private:
    struct Seats {
        std::map<std::uint64_t, Waiter> waiters;
        std::map<std::uint64_t, Calls::Listener> watchers;
        bool attempting = false;
    };

    /// Runs `change` on the call's seats, if it has any, and forgets them once they are empty.
    void with_seats(const std::string& id, const std::function<void(Seats&)>& change);

    std::unordered_map<std::string, Seats> seats_;
    std::vector<std::pair<Calls::Listener, Origin>> observers_;
    std::uint64_t tickets_ = 0;
    std::size_t waiting_ = 0;
};

/// What is held, for a bid that does not wait or has waited in vain.
Answer held_answer(const CallPtr& call, Want want, Failure failure);

}  // namespace haligate::calls
