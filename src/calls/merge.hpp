#pragma once

#include "haligate/location/identity.hpp"

namespace haligate::calls {

/// Overwrites with each identity that `news` has.
void merge(Identities& into, const Identities& news);

}  // namespace haligate::calls
