#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lab/testbed/score.hpp"

namespace haligate::lab::testbed {

struct PlanCheck {
    std::string clause;
    std::string recommendation;
    /// Nothing if the files do not say.
    std::optional<bool> is_met;
    /// Where it falls short, or which column would tell.
    std::string detail;
};

/// Holds the test points, and the calls made from them, against the recommendations of clause 7.
std::vector<PlanCheck> check_plan(const Score& score, const Judge& judge);

}  // namespace haligate::lab::testbed
