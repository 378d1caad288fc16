#pragma once

#include <map>

#include "haligate/base/time.hpp"

namespace haligate::records {

/// An Archive that knows which blocks are read long after their first entries: those of a writer that was cut
/// off from the store, or whose clock jumped.
class LongBlocks {
public:
    virtual ~LongBlocks() = default;

    /// When each that overlaps the period begins, and when it ends.
    virtual std::multimap<Time, Time> long_blocks(Time from, Time to) = 0;
};

}  // namespace haligate::records
