#include "lab/testbed/judge.hpp"

#include <cmath>

#include "address/request.hpp"
#include "nead/selection/floors.hpp"

namespace haligate::lab::testbed {
namespace {

using enum CivicField;

/// "NW" for "Zone=NW" and "zone northwest"; empty if the address names no zone.
std::string zone_of(const CivicAddress& civic, const address::Vocabulary& words) {
    const std::string key = address::name_key(address::fold(civic.get(LOC)), words);
    const std::size_t start = key.find("ZONE ");
    return start == std::string::npos ? "" : key.substr(start + 5, key.find(' ', start + 5) - start - 5);
}

}  // namespace

bool Judge::is_same_part(CivicField field, const CivicAddress& a, const CivicAddress& b) const {
    return address::subaddress_key(a.get(field), words_) == address::subaddress_key(b.get(field), words_);
}

bool Judge::is_same_building(const CivicAddress& truth, const CivicAddress& delivered) const {
    const auto same_name = [&](std::string_view a, std::string_view b) {
        return a == b || address::name_key(a, words_) == address::name_key(b, words_);
    };
    const auto same_if_given = [&](std::string_view a, std::string_view b) {
        return a.empty() || b.empty() || same_name(a, b);
    };
    const bool same_street =
        truth.has(RD) ? same_name(street_name(truth), street_name(delivered)) &&
                            address::number_key(truth, words_) == address::number_key(delivered, words_)
                      : same_name(address::landmark_of(truth), address::landmark_of(delivered));
    const bool same_town = same_if_given(community(truth), community(delivered)) ||
                           (delivered.has(PCN) && same_name(community(truth), delivered.get(PCN)));
    return same_street && same_town && same_if_given(truth.get(A1), delivered.get(A1)) &&
           (!truth.has(BLD) || is_same_part(BLD, truth, delivered));
}

std::optional<double> Judge::floors_apart(const CivicAddress& a, const CivicAddress& b) const {
    if (!a.has(FLR) || !b.has(FLR)) {
        return std::nullopt;
    }
    const auto storeys = nead::storeys_of({a.get(FLR), b.get(FLR)}, rules_.floor_words);
    if (storeys[0] && storeys[1]) {
        return std::abs(*storeys[0] - *storeys[1]);
    }
    return is_same_part(FLR, a, b) ? std::optional(0.0) : std::nullopt;
}

std::optional<double> Judge::storey_of(const TestPoint& point) const {
    return nead::storeys_of({point.civic.get(FLR)}, rules_.floor_words).front();
}

Verdict Judge::judge(const TestPoint& point, const CivicAddress& given) const {
    const CivicAddress truth = without_2024_elements(point.civic);
    const CivicAddress delivered = without_2024_elements(given);
    Verdict verdict{.is_right_building = is_same_building(truth, delivered)};
    const std::string zone = zone_of(truth, words_);
    verdict.is_right_address =
        verdict.is_right_building && (zone.empty() || zone == zone_of(delivered, words_));

    const std::optional<double> apart = floors_apart(truth, delivered);
    if (truth.has(FLR) && (point.storeys ? *point.storeys > 1 : !rules_.is_single_storey(truth))) {
        verdict.is_within_a_floor = verdict.is_right_building && apart && *apart <= 1;
    }
    if (truth.has(UNIT) || truth.has(ROOM)) {
        // Clause 9.2: with the floor, where one is given, since unit numbers can repeat on each.
        const bool floor_agrees = !truth.has(FLR) || !delivered.has(FLR) || apart == 0;
        verdict.is_right_unit = verdict.is_right_building && floor_agrees &&
                                is_same_part(truth.has(UNIT) ? UNIT : ROOM, truth, delivered);
    }
    // ATIS-0700028 Annex D: a single-family home is its own unit.
    if (verdict.is_right_unit.value_or(verdict.is_right_building && rules_.is_single_family(truth))) {
        verdict.deserved = mapping::Level::dl2;
    } else if (verdict.is_right_address && verdict.is_within_a_floor.value_or(true)) {
        verdict.deserved = mapping::Level::dl1;
    } else if (verdict.is_right_building) {
        verdict.deserved = mapping::Level::cvc;
    }
    return verdict;
}

}  // namespace haligate::lab::testbed
