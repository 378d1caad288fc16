#pragma once

#include <span>
#include <vector>

#include "haligate/location/geodetic.hpp"
#include "haligate/location/scan.hpp"

namespace haligate::nead {

/// Whether two BSSIDs look like one device's: makers vary the first octet, or count up in the last.
bool may_share_device(Mac a, Mac b);

struct PlacedPoint {
    Mac mac;
    Geocode geocode;
};

/// Of points that one phone heard together, those that lie over `apart` metres from a clear majority. They
/// have most likely been moved (ATIS-0700028 7.3.1).
std::vector<Mac> find_strays(std::span<const PlacedPoint> points, double apart);

}  // namespace haligate::nead
