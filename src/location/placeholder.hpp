#pragma once

#include "haligate/location/geometry.hpp"
#include "haligate/location/location.hpp"

namespace haligate {

/// A node that has no fix may fill the field with zeros: exactly 0,0, with no uncertainty.
inline void drop_placeholder(Location& location, Losses& losses) {
    if (location.geodetic && enclosing_circle(location.geodetic->shape) == Circle{}) {
        location.geodetic.reset();
        location.sources.clear();
        losses.dropped("position", "it is all zeros");
    }
}

}  // namespace haligate
