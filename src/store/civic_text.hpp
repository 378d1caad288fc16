#pragma once

#include <string>
#include <string_view>

#include "haligate/location/civic.hpp"

namespace haligate::store {

/// An address as one column: a line of NAME=value for each element. This is a stored format.
std::string encode(const CivicAddress& address);
CivicAddress decode(std::string_view text);

}  // namespace haligate::store
