#include <algorithm>

#include "calls/admission.hpp"
#include "calls/state.hpp"
#include "support/prefetch.hpp"
#include "support/turns.hpp"

namespace haligate::calls {

void Calls::bid(const CallPtr& call, Want want, Duration patience, std::function<void(const Answer&)> done) {
    State& state = *state_;
    if (call->is_forwarded) {
        state.forward(call, want, patience, std::move(done));
        return;
    }
    if (call->is_located() && (want != Want::fresh || (state.locators.empty() && state.cluster == nullptr))) {
        done(held_answer(call, want, Failure::none));
        return;
    }
    state.transact([&](Deferred& deferred) {
        const auto answer_now = [&](const CallPtr& held, Failure failure) {
            deferred.emplace_back([&done, answer = held_answer(held, want, failure)] { done(answer); });
        };
        const CallPtr current = state.directory.by_id(call->id);
        if (!current) {
            answer_now(call, Failure::released);
            return;
        }
        const bool can_ask = want == Want::fresh && state.ask(current, deferred);
        if (current->is_located() && !can_ask) {
            answer_now(current, Failure::none);
        } else if (patience <= Duration::zero() || !state.lets_bids_wait) {
            answer_now(current, Failure::timeout);
        } else if (state.audience.waiting() >= state.settings.most_waiting_bids) {
            answer_now(current, Failure::congestion);
        } else {
            state.wait(current->id, want, patience, std::move(done));
        }
    });
}

void Calls::bid_for(std::string_view client, const CallPtr& call, Want want, Duration patience,
                    std::function<void(const Answer&)> done) {
    if (call->latest) {
        // The answer will need these, and they can be on their way from memory while the bid is ranked.
        const Location& location = call->latest->location;
        prefetch(std::span(location.civic.elements()));
        prefetch(std::span(location.sources));
    }
    const Rank rank = admission_->rank_of_bid(client, *call, want);
    if (rank == Rank::first_bid) {
        turns::note(turns::Lane::urgent);
    }
    if (!admission_->admits(rank)) {
        // A location that is held costs little more than a refusal, so first bids never go without it, and
        // rebids only once first bids suffer.
        const bool is_served = rank == Rank::first_bid && call->is_located();
        Answer answer = held_answer(call, want, is_served ? Failure::none : Failure::congestion);
        if (rank == Rank::rebid && admission_->is_shedding(Rank::first_bid)) {
            answer.fix = nullptr;
        }
        done(answer);
    } else if (call->is_located() && (want != Want::fresh || !can_locate(*call))) {
        // Nothing fresher can be had, and saying so spares looking the call up a second time.
        bid(call, want == Want::fresh && !call->is_forwarded ? Want::latest : want, patience,
            std::move(done));
    } else if (admission_->begin_wait(client, settings().most_waiting_bids)) {
        bid(call, want, patience,
            [admission = admission_, id = std::string(client), done = std::move(done)](const Answer& answer) {
                admission->end_wait(id);
                done(answer);
            });
    } else {
        // It may not wait, but the network is still asked, so that the client's next bid finds a fix.
        bid(call, want, Duration::zero(),
            [would_wait = patience > Duration::zero(), done = std::move(done)](Answer answer) {
                if (would_wait && answer.failure == Failure::timeout) {
                    answer.failure = Failure::congestion;
                }
                done(answer);
            });
    }
}

void Calls::stop_waiting() {
    state_->transact([&](Deferred& deferred) {
        state_->lets_bids_wait = false;
        for (const std::string& id : state_->audience.awaited()) {
            state_->audience.answer_all(state_->directory.by_id(id), Failure::timeout, deferred);
        }
    });
}

std::size_t Calls::waiting_bids() const {
    const std::scoped_lock lock(state_->mutex);
    return state_->audience.waiting();
}

bool Calls::can_locate(const Call& call) const {
    const std::scoped_lock lock(state_->mutex);
    return state_->is_locatable(call);
}

bool Calls::State::is_locatable(const Call& call) const {
    return locator_for(call) != nullptr || (cluster != nullptr && !call.serving_node.face.empty());
}

Locator* Calls::State::locator_for(const Call& call) const {
    const auto found =
        std::ranges::find_if(locators, [&](const Locator* one) { return one->can_locate(call); });
    return found == locators.end() ? nullptr : *found;
}

bool Calls::State::ask(const CallPtr& call, Deferred& deferred) {
    if (!is_locatable(*call)) {
        return false;
    }
    if (audience.begin_attempt(call->id)) {
        Locator* locator = locator_for(*call);
        if (locator != nullptr && (cluster == nullptr || locator->reaches(*call))) {
            deferred.emplace_back([this, locator, call] { attempt(*locator, call); });
        } else {
            deferred.emplace_back([this, locator, call] { relay_attempt(locator, call); });
        }
    }
    return true;
}

CallStore::Done Calls::State::then_locate(const std::string& id, CallStore::Done acknowledge) {
    auto locate = if_alive([id](State& state) {
        state.transact([&](Deferred& deferred) {
            if (const CallPtr call = state.directory.by_id(id)) {
                state.ask(call, deferred);
            }
        });
    });
    return [acknowledge = std::move(acknowledge), locate = std::move(locate)](bool durable) mutable {
        if (acknowledge) {
            acknowledge(durable);
        }
        locate();
    };
}

void Calls::State::wait(const std::string& id, Want want, Duration patience,
                        std::function<void(const Answer&)> done) {
    const std::uint64_t ticket = audience.new_ticket();
    const auto give_up = if_alive([id, ticket](State& state) {
        state.transact([&](Deferred& deferred) {
            if (const CallPtr call = state.directory.by_id(id)) {
                state.audience.answer_one(call, ticket, Failure::timeout, deferred);
            }
        });
    });
    audience.add_waiter(id, ticket, {want, std::move(done), scheduler.after(patience, give_up)});
}

void Calls::State::attempt(Locator& locator, const CallPtr& call) {
    // After a handover the bids wait for the new node, and the old one's failure is none of theirs.
    const auto is_handed_on = [id = call->id, asked = call->serving_node](State& state) {
        const std::scoped_lock lock(state.mutex);
        const CallPtr current = state.directory.by_id(id);
        return current && current->serving_node != asked && state.locator_for(*current) != nullptr;
    };
    locator.locate(call, if_alive([id = call->id, is_handed_on](State& state, Locator::Result result) {
                       if (!result.location) {
                           if (!is_handed_on(state)) {
                               state.end_attempt(id, result.failure == Failure::none
                                                         ? Failure::positioning_failed
                                                         : result.failure);
                           }
                           return;
                       }
                       state.look_up_and_apply(id,
                                               {.identities = std::move(result.caller),
                                                .location = std::move(*result.location),
                                                .from = std::move(result.from),
                                                .message = std::move(result.message),
                                                .losses = std::move(result.losses),
                                                .is_final = true},
                                               Event::located, {},
                                               [&state, id] { state.end_attempt(id, Failure::none); });
                   }));
}

void Calls::State::end_attempt(const std::string& id, Failure failure) {
    transact([&](Deferred& deferred) {
        audience.end_attempt(id);
        if (const CallPtr call = directory.by_id(id)) {
            const bool in_vain = failure == Failure::none && !call->is_located();
            audience.answer_all(call, in_vain ? Failure::positioning_failed : failure, deferred);
        }
    });
}

}  // namespace haligate::calls
