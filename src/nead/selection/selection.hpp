#pragma once

#include <span>
#include <string>
#include <vector>

#include "haligate/location/location.hpp"
#include "haligate/mapping/methods.hpp"
#include "nead/reference_point.hpp"
#include "nead/selection/rules.hpp"

namespace haligate::nead {

/// A reference point with what is known of its address, which may have come from another server.
struct Candidate : ReferencePoint {
    bool from_els = false;
};

/// The choice of a dispatchable location (ATIS-0700028 8.2.3 and Annex D).
struct Selection {
    /// Only the elements that the evidence bears out. Empty if no address can be given.
    CivicAddress civic;
    mapping::Level level = mapping::Level::cvc;
    bool from_els = false;
    /// For the record alone: it must not reach a PSAP.
    std::optional<Geocode> geocode;
    /// How many transmitters were weighed, and how many of them had an address.
    std::size_t heard = 0;
    std::size_t known = 0;
    /// Why, for people to read.
    std::string explanation;
    /// Points whose addresses lie far from where the rest of the scan puts the caller.
    std::vector<Mac> strays;

    /// A token of Table 8.1, such as "NEAD-DL1". Empty without an address.
    std::string method() const;
};

/// The sightings that selection weighs: each MAC once, nearest first, and no more than 200.
std::vector<Sighting> usable_sightings(const Scan& scan, const SelectionRules& rules);

/// Chooses from `measured`'s scan, checked against its position if it has one. A candidate with no address
/// counts as unknown.
Selection select_address(const Location& measured, std::span<const Candidate> candidates,
                         const SelectionRules& rules);

}  // namespace haligate::nead
