#include "calls/admission.hpp"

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

}  // namespace haligate::calls
