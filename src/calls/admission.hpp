#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "calls/call.hpp"

namespace haligate::calls {

/// Kinds of work, in the order in which they are shed. A release has no rank: it frees resources.
enum class Rank : std::uint8_t {
    /// Provisioning, and a further fix for a caller who is located already.
    report,
    /// A question from a client that has been told where this caller is.
    rebid,
    /// Any other question, and the reports without which it could not be answered.
    first_bid,
};

inline constexpr std::array ranks{Rank::report, Rank::rebid, Rank::first_bid};

std::string_view name_of(Rank rank);
/// Of a report that adds a fix to `call`, or that opens one if that is null.
Rank rank_of_report(const Call* call);

/// Which work an overloaded gateway still takes on (docs/limits.md). Any thread may use it.
class Admission {
public:
    /// One load while nothing is shed. A refusal is counted.
    bool admits(Rank rank) { return static_cast<int>(rank) >= ranks_shed_ || refuse(rank); }

    /// Sheds this rank and those beneath it, or nothing.
    void shed_up_to(std::optional<Rank> rank) { ranks_shed_ = rank ? static_cast<int>(*rank) + 1 : 0; }
    bool is_shedding(Rank rank) const { return static_cast<int>(rank) < ranks_shed_; }
    std::uint64_t refusals(Rank rank) const { return refusals_.at(static_cast<std::size_t>(rank)); }

    /// Notes that the client is about to be told where the caller is, if that is known.
    Rank rank_of_bid(std::string_view client, const Call& call, Want want);

    /// Counts a waiting bid until end_wait(). False if the client has its share of `most` already.
    bool begin_wait(std::string_view client, std::size_t most);
    void end_wait(std::string_view client);

private:
    bool refuse(Rank rank);

    std::atomic<int> ranks_shed_ = 0;
    std::array<std::atomic<std::uint64_t>, ranks.size()> refusals_{};
    /// Who has been told of which call, by hash. What a collision displaces ranks as a first bid again.
    std::vector<std::atomic<std::uint32_t>> told_ = std::vector<std::atomic<std::uint32_t>>(1U << 18U);

    std::mutex mutex_;
    std::map<std::string, std::size_t, std::less<>> waiting_;
};

}  // namespace haligate::calls
