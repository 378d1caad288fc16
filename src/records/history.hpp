#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "records/archive.hpp"
#include "records/entry.hpp"

namespace haligate::records {

/// No call lasts longer.
inline constexpr Duration longest_call = std::chrono::hours(24);
/// The outcome of the entry that stands for a View.
inline constexpr std::string_view viewed_note = "viewed";

/// All that is recorded of one call, in order of time.
struct History {
    CallSummary call;
    std::vector<Entry> entries;
    /// How many entries were left out of the middle.
    std::size_t omitted = 0;

    /// It is one question, which another location server answered.
    bool is_forwarded() const;
    /// The entry that brought the call's latest place. Null if it was never located.
    const Entry* last_placed() const;
    /// That place, with any pressure that came after it.
    calls::FixPtr latest() const;
    /// The note of the last routing decision. Null if this gateway did not route the call.
    const Entry* last_routed() const;
};

/// With its messages, and who has viewed it. Of more than `most` entries, the first and the last are kept.
/// Nothing if there is no such call.
std::optional<History> read_history(Archive& archive, const std::string& call_id, std::size_t most = 100'000);

/// The last `most` messages of a period that led to no call, and who has viewed them, newest first.
std::vector<Entry> read_unmatched(Archive& archive, Time from, Time to, std::size_t most);

/// Visits the calls that match, newest first, a page at a time.
void read_calls(Archive& archive, CallFilter filter, const std::function<void(const CallSummary&)>& visit);

/// Visits each call that started from `from` and before `to`, without its messages, roughly in the order in
/// which they ended. It holds in memory only the calls that overlap in time.
void read_histories(Archive& archive, Time from, Time to, const std::function<void(const History&)>& visit);

}  // namespace haligate::records
