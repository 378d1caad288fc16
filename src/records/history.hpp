#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "records/archive.hpp"
#include "records/entry.hpp"

namespace haligate::records {

/// All that is recorded of one call, in order of time.
struct History {
    CallSummary call;
    std::vector<Entry> entries;
};

/// With its messages. Nothing if there is no such call.
std::optional<History> read_history(Archive& archive, const std::string& call_id);

/// Visits each call that started from `from` and before `to`, without its messages, in no set order. It holds
/// in memory only the calls that overlap in time.
void read_histories(Archive& archive, Time from, Time to, const std::function<void(const History&)>& visit);

}  // namespace haligate::records
