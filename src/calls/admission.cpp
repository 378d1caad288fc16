#include "calls/admission.hpp"

#include "calls/audience.hpp"
#include "support/prefetch.hpp"
#include "support/turns.hpp"

namespace haligate::calls {

std::string_view name_of(Rank rank) {
    constexpr std::array<std::string_view, ranks.size()> names{"report", "rebid", "first_bid"};
    return names.at(static_cast<std::size_t>(rank));
}

Rank rank_of_report(const Call* call) {
    // A cell's position sends nobody to a door, so the fix that follows it is as good as the first.
    return call != nullptr && call->is_located() && call->latest != call->cell ? Rank::report
                                                                               : Rank::first_bid;
}

bool Admission::refuse(Rank rank) {
    ++refusals_.at(static_cast<std::size_t>(rank));
    turns::note(turns::Lane::shed);
    return false;
}

Rank Admission::rank_of_bid(std::string_view client, const Call& call, Want want) {
    if (!call.is_located()) {
        return Rank::first_bid;
    }
    const std::hash<std::string_view> hash;
    const std::uint64_t key = hash(call.id) * 31 + hash(client);
    const std::uint32_t mark = static_cast<std::uint32_t>(key >> 32U) | 1U;
    std::atomic<std::uint32_t>& slot = told_[key & (told_.size() - 1)];
    if (slot.load(std::memory_order_relaxed) != mark) {
        slot.store(mark, std::memory_order_relaxed);
        return Rank::first_bid;
    }
    // An ALI asks for the initial location again on behalf of each PSAP that the call is transferred to.
    return want == Want::initial ? Rank::first_bid : Rank::rebid;
}

bool Admission::begin_wait(std::string_view client, std::size_t most) {
    const std::scoped_lock lock(mutex_);
    std::size_t& count = waiting_[std::string(client)];
    if (count >= most - most / 4) {
        return false;
    }
    ++count;
    return true;
}

void Admission::end_wait(std::string_view client) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = waiting_.find(client); --found->second == 0) {
        waiting_.erase(found);
    }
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

}  // namespace haligate::calls
