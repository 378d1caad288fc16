#pragma once

#include "haligate/location/geodetic.hpp"

namespace haligate {

/// The same position at another confidence, where its distribution allows (RFC 7459 clause 5.4): a normal
/// one scales either way, a rectangular one only down. Otherwise it comes back as it was.
Geodetic at_confidence(Geodetic position, double percent);

}  // namespace haligate
