#pragma once

#include <functional>
#include <string>
#include <vector>

#include "address/words.hpp"

namespace haligate::address {

/// A town's name as keys. "City of Logan" and "Logan City" have the same ones.
struct TownName {
    /// "LOGAN CITY"
    std::string key;
    /// "LOGAN"
    std::string bare;

    TownName() = default;
    TownName(std::string_view text, const Vocabulary& vocabulary);
};

/// One thing that was typed about where the street lies.
struct Claim {
    CivicField field = CivicField::A3;
    /// For elements other than towns, only `key` is set.
    TownName name;
    /// It is certainly meant as a town, and is not the end of a mistyped street.
    bool is_certain = true;
};

/// What the address says about its area. Its codes must have been standardised.
std::vector<Claim> claims_of(const CivicAddress& address, const Vocabulary& vocabulary);

/// Where a street of the authority's lies, from the country down to the neighbourhood.
class Area {
public:
    /// Whether the authority has an incorporated town of exactly this key in this state.
    using HasTown = std::function<bool(const std::string& state, const std::string& key)>;

    Area(const CivicAddress& address, const Vocabulary& vocabulary);

    /// The elements whose claims this area contradicts.
    std::vector<CivicField> misfits(const std::vector<Claim>& claims, const HasTown& has_town) const;
    bool has_town() const { return !towns_.empty(); }

private:
    bool fits(const Claim& claim, bool town_is_given, const HasTown& has_town) const;
    bool is_called(const TownName& name, const HasTown& has_town) const;
    bool is_list_of_own_names(std::string_view key, bool is_first) const;

    std::string country_;
    std::string state_;
    std::string county_;
    std::string postal_code_;
    std::string zip_starts_;
    std::vector<Claim> towns_;
    bool is_incorporated_ = false;
};

}  // namespace haligate::address
