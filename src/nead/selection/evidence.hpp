#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"
#include "nead/reference_point.hpp"
#include "nead/selection/rules.hpp"

namespace haligate::nead {

inline constexpr double silence = -std::numeric_limits<double>::infinity();

/// A reference point with what is known of its address, which may have come from another server.
struct Candidate : ReferencePoint {
    bool from_els = false;
};

/// One device that vouches for an address, however many BSSIDs it was heard by.
struct Witness {
    const Candidate* point = nullptr;
    /// In dBm, as an equally near access point would be heard.
    double level = 0;
    /// In proportion to amplitude, which falls about as distance grows.
    double vote = 0;
    /// The same for all the points of one building.
    std::string building;

    std::string_view get(CivicField field) const { return point->civic.get(field); }
};

/// A scan, weighed.
struct Evidence {
    /// Nearest first.
    std::vector<Witness> witnesses;
    /// The level of the nearest transmitter that vouches for nothing.
    double stranger = silence;
    std::size_t heard = 0;
    std::size_t known = 0;
    /// Set aside because the fix, or the other points, put the caller far from them.
    std::vector<Mac> contradicted;
    std::vector<Mac> outvoted;
};

/// The sightings that selection weighs: each MAC once, nearest first, and no more than 200.
std::vector<Sighting> usable_sightings(const Scan& scan, const SelectionRules& rules);

/// The result points into `candidates`.
Evidence weigh(const Location& measured, std::span<const Candidate> candidates, const SelectionRules& rules);

}  // namespace haligate::nead
