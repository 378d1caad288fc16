#pragma once

#include "address/vocabulary.hpp"
#include "lab/testbed/campaign.hpp"
#include "nead/selection/rules.hpp"

namespace haligate::lab::testbed {

/// What clause 9 says of a delivered address. A condition is empty where it does not apply to the building.
struct Verdict {
    bool is_right_building = false;
    /// Condition 2: the right building and, if the test point has one, zone.
    bool is_right_address = false;
    /// Condition 3.
    std::optional<bool> is_within_a_floor;
    /// Condition 4.
    std::optional<bool> is_right_unit;
    /// The highest level that the address would have deserved; nothing for the wrong building.
    std::optional<mapping::Level> deserved;

    /// Clause 9.1: Condition 4, or Conditions 2 and 3.
    bool is_adequate() const { return deserved >= mapping::Level::dl1; }
};

/// Compares addresses however they are spelt: "5th Floor" is floor 5, and "N Main St" is North Main Street.
class Judge {
public:
    explicit Judge(const mapping::Files& mappings) : words_(mappings), rules_(mappings) {}

    Verdict judge(const TestPoint& point, const CivicAddress& given) const;
    /// Nothing if the label cannot be placed.
    std::optional<double> storey_of(const TestPoint& point) const;

private:
    bool is_same_building(const CivicAddress& truth, const CivicAddress& delivered) const;
    bool is_same_part(CivicField field, const CivicAddress& a, const CivicAddress& b) const;
    std::optional<double> floors_apart(const CivicAddress& a, const CivicAddress& b) const;

    address::Vocabulary words_;
    nead::SelectionRules rules_;
};

}  // namespace haligate::lab::testbed
