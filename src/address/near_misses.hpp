#pragma once

#include "address/readings.hpp"

namespace haligate::address {

inline constexpr std::size_t most_alternatives = 5;

/// Refuses an address that the authority does not have, with the wrong elements and the nearest addresses
/// that it does have. `reading` is null if no such street was found in the town.
Validation explain_miss(const Request& request, const Reading* reading, Gazetteer& gazetteer);

/// Refuses an address that could be any of several. `fields` would tell them apart.
Validation explain_ambiguity(std::vector<CivicField> fields, const std::vector<CivicAddress>& alternatives);

}  // namespace haligate::address
