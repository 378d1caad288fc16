#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "address/point_store.hpp"
#include "address/words.hpp"

namespace haligate::address {

/// Why an address in CLDXF cannot be an address point.
struct Defect {
    CivicField field;
    std::string cause;
};
std::optional<Defect> find_defect(const CivicAddress& address);

/// The key of the street's whole name first, then those of the ways in which it may be shortened.
std::vector<std::string> street_keys(const CivicAddress& street, const Vocabulary& vocabulary);
/// The name as it is spelt and as a key, each also less every letter in turn. Names that are one slip apart
/// share one of these.
std::vector<std::string> spelling_variants(Phrase name, const Vocabulary& vocabulary);

/// Stores address points under the keys that the validator looks for.
class PointIndexer {
public:
    PointIndexer(PointWriter& writer, const Vocabulary& vocabulary)
        : writer_(writer), vocabulary_(vocabulary) {}

    /// The address is in CLDXF, and has no defect.
    void add(const CivicAddress& address, LatLon position);

private:
    StreetId street_of(const CivicAddress& address);

    PointWriter& writer_;
    const Vocabulary& vocabulary_;
    std::unordered_map<std::string, StreetId> recent_streets_;
};

}  // namespace haligate::address
