#pragma once

#include <memory>

#include "calls/record.hpp"
#include "records/archive.hpp"
#include "support/alarms.hpp"
#include "support/scheduler.hpp"

namespace haligate::records {

class Journal : public calls::Recorder {
public:
    /// The bytes that wait to be stored.
    virtual std::size_t backlog() const = 0;
    /// How many records have ever been dropped.
    virtual std::uint64_t dropped() const = 0;
};

/// Gathers records in memory, and stores them from a thread of its own several times a second. It also purges
/// those older than `retention`. If storage fails or falls far behind, it raises an alarm and drops the
/// newest records, for no record is worth delaying an answer. What is gathered at destruction is stored then.
std::shared_ptr<Journal> start_journal(std::unique_ptr<Archive> archive, Duration retention,
                                       const Scheduler& clock, Alarms& alarms);

}  // namespace haligate::records
