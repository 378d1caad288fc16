#pragma once

#include "kit/call_load.hpp"
#include "kit/checks.hpp"

namespace haligate::kit {

/// Every call was taken and kept, and every bid got its own caller's address.
inline testing::AssertionResult is_undisturbed(const CallLoad::Tally& tally) {
    const int faults = tally.lost + tally.not_durable + tally.not_taken + tally.denied + tally.wrong +
                       tally.unanswered + tally.unreachable;
    return testing::AssertionResult(faults == 0 && tally.answered > 0) << tally.text();
}

}  // namespace haligate::kit
