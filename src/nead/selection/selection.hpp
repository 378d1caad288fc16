#pragma once

#include <span>
#include <string>
#include <vector>

#include "haligate/mapping/methods.hpp"
#include "nead/selection/evidence.hpp"

namespace haligate::nead {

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

/// Chooses from `measured`'s scan, checked against its position if it has one. A candidate with no address
/// counts as unknown.
Selection select_address(const Location& measured, std::span<const Candidate> candidates,
                         const SelectionRules& rules);

}  // namespace haligate::nead
