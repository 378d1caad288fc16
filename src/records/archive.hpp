#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/base/time.hpp"
#include "haligate/location/identity.hpp"

namespace haligate::records {

/// What a call is listed and found by.
struct CallSummary {
    std::string id;
    Identities identities;
    Time started;
    /// Nothing while it is live.
    std::optional<Time> ended;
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
    /// A call's id, or the last digits of its number, ESRK, IMSI or IMEI. Empty matches all.
    std::string key;
    std::size_t limit = 100;
    std::size_t offset = 0;
};

/// Where records are kept. For one thread at a time. It blocks, and throws if storage fails.
class Archive {
public:
    virtual ~Archive() = default;

    /// Stores the block, and adds or replaces the summaries, all or nothing.
    virtual void append(const Block& block, const std::vector<CallSummary>& calls) = 0;
    /// Removes some of what is older than `cutoff`. True if more may be left.
    virtual bool purge(Time cutoff) = 0;

    /// Newest first.
    virtual std::vector<CallSummary> calls(const CallFilter& filter) = 0;
    virtual std::optional<CallSummary> call(const std::string& id) = 0;
    /// Visits, in the order stored, each block that overlaps the period and holds the bytes of `needle`.
    virtual void read_blocks(Time from, Time to, std::string_view needle,
                             const std::function<void(std::string_view bytes)>& visit) = 0;
};

}  // namespace haligate::records
