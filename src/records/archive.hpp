#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "calls/record.hpp"

namespace haligate::records {

/// What a call is listed and found by.
struct CallSummary {
    std::string id;
    Identities identities;
    Time started;
    /// Nothing while it is live.
    std::optional<Time> ended;
    /// How its latest fix was found, such as "NEAD-DL2" or "A-GNSS". Empty if it has none.
    std::string method;
    /// Where this gateway routed it, if it did.
    std::string psap;
};

CallSummary summary_of(const calls::Call& call);
/// Nothing if the record changes nothing that a call is listed by.
std::optional<CallSummary> summary_of(const calls::Record& record);

/// Someone was shown a caller's location.
struct View {
    /// Empty for messages that led to no call.
    std::string call_id;
    Time time;
    /// Its face is "console" or the command's name, and its id the user's.
    calls::Party by;
};

/// Records are stored a block at a time, because a row for each would cost more than the answer that it
/// records.
struct Block {
    Time first = Time::max();
    Time last = Time::min();
    std::string bytes;
};

struct CallFilter {
    /// Calls that started from `from`, and before `to`.
    Time from = Time::min();
    Time to = Time::max();
    /// For the next page: calls that started at `to` exactly are wanted too, if their id sorts before this.
    std::string before_id;
    /// A call's id or URI, or the last four or more digits of its number, ESRK, IMSI or IMEI. Empty matches
    /// all.
    std::string key;
    /// Only calls with no recorded end.
    bool is_open = false;
    std::size_t limit = 100;

    bool matches(const CallSummary& call) const;
};

/// Where records are kept. For one thread at a time. It blocks, and throws if storage fails.
class Archive {
public:
    virtual ~Archive() = default;

    /// Stores the block, and adds or replaces the summaries, all or nothing.
    virtual void append(const Block& block, const std::deque<CallSummary>& calls) = 0;
    /// Removes some of what is older than `cutoff`. True if more may be left.
    virtual bool purge(Time cutoff) = 0;

    /// Newest first, and then by id from last to first.
    virtual std::vector<CallSummary> calls(const CallFilter& filter) = 0;
    virtual std::optional<CallSummary> call(const std::string& id) = 0;
    /// Visits each block that overlaps the period and holds the bytes of `needle`. Each writer's come in the
    /// order stored, merged with the others' by time.
    virtual void read_blocks(Time from, Time to, std::string_view needle,
                             const std::function<void(std::string_view bytes)>& visit) = 0;
    /// When each block begins and ends that overlaps the period and is read long after its first entries:
    /// those of a writer that was cut off from the store, or whose clock jumped.
    virtual std::multimap<Time, Time> long_blocks(Time from, Time to) = 0;

    virtual void add_views(const std::vector<View>& views) = 0;
    /// The latest thousand, newest first.
    virtual std::vector<View> views(const std::string& call_id) = 0;
};

}  // namespace haligate::records
