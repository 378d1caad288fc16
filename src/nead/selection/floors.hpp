#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "nead/selection/rules.hpp"

namespace haligate::nead {

/// How many storeys up each of one building's floor labels lies; nothing for a label that cannot be placed.
/// They are read together, because "G" lies beneath "1" where a building has both, and beneath "2" where not.
std::vector<std::optional<double>> storeys_of(const std::vector<std::string_view>& labels,
                                              const SelectionRules::FloorWords& words);

}  // namespace haligate::nead
