#include "lab/testbed/plan.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::lab::testbed {
namespace {

using Points = std::vector<const TestPoint*>;
using Groups = std::map<std::string, Points>;
using Faults = std::vector<std::string>;

/// What Table 7.1 comes to in each morphology.
constexpr std::array<std::size_t, 4> recommended_buildings{6, 6, 6, 2};
constexpr std::array<std::size_t, 4> recommended_points{91, 78, 48, 8};
/// Clause 7.3 says only "taller". Below this, three pairs of floors would be nearly all of them.
constexpr double tall_storeys = 9;

Groups group_by(const Points& points, std::string (*name)(const TestPoint&)) {
    Groups groups;
    for (const TestPoint* point : points) {
        groups[name(*point)].push_back(point);
    }
    return groups;
}

std::string region_name(const TestPoint& point) {
    return point.region.empty() ? "the region" : point.region;
}

std::string morphology_name(const TestPoint& point) {
    return join({point.region, std::string(name_of(point.morphology))}, " ");
}

std::string building_name(const TestPoint& point) {
    return join({point.region, point.building}, " ");
}

std::string floor_name(const TestPoint& point) {
    return fmt::format("{} floor {}", building_name(point),
                       point.civic.has(CivicField::FLR) ? point.civic.get(CivicField::FLR) : "1");
}

template <typename Test>
bool any(const Points& points, Test test) {
    return std::ranges::any_of(points,
                               [&](const TestPoint* point) { return static_cast<bool>(test(*point)); });
}

/// The groups that fail a test.
template <typename Test>
Faults failing(const Groups& groups, Test passes) {
    Faults faults;
    for (const auto& [name, points] : groups) {
        if (!passes(points)) {
            faults.push_back(name);
        }
    }
    return faults;
}

Faults short_of_table(const Points& all, bool counts_buildings) {
    Faults faults;
    for (const auto& [region, points] : group_by(all, region_name)) {
        for (std::size_t i = 0; i < morphology_names.size(); ++i) {
            Points here = points;
            std::erase_if(here, [&](const TestPoint* point) {
                return point->morphology != static_cast<Morphology>(i);
            });
            const std::size_t count = counts_buildings ? group_by(here, building_name).size() : here.size();
            const std::size_t wanted = (counts_buildings ? recommended_buildings : recommended_points).at(i);
            if (count < wanted) {
                faults.push_back(join({points.front()->region,
                                       fmt::format("{} has {} of {}", morphology_names.at(i), count, wanted)},
                                      " "));
            }
        }
    }
    return faults;
}

/// By the codes of Table 7.3. A multi-use building is both.
bool has_both_uses(const Points& points) {
    const auto has_use = [&](std::initializer_list<std::string_view> prefixes) {
        return any(points, [&](const TestPoint& point) {
            return std::ranges::any_of(prefixes, [&](std::string_view prefix) {
                return starts_ignoring_case(point.civic.get(CivicField::PLC), prefix);
            });
        });
    };
    return has_use({"RSS", "RMS", "MT", "MU"}) && has_use({"CM", "MU"});
}

bool covers_height(const Points& points, const Judge& judge) {
    double storeys = 0;
    std::set<double> tested;
    for (const TestPoint* point : points) {
        const double storey = judge.storey_of(*point).value_or(1);
        tested.insert(storey);
        storeys = std::max({storeys, storey, point->storeys.value_or(0)});
    }
    std::set<int> thirds;
    for (const double storey : tested) {
        if (tested.contains(storey + 1)) {
            thirds.insert(std::clamp(static_cast<int>(3 * storey / storeys), 0, 2));
        }
    }
    return storeys < tall_storeys || thirds.size() == 3;
}

Faults short_of_calls(const Score& score) {
    std::set<std::string> handsets;
    for (std::size_t i = 0; i < score.points().size(); ++i) {
        for (const auto& [handset, calls] : score.at(i).calls_by_handset) {
            handsets.insert(handset);
        }
    }
    Faults faults;
    for (std::size_t i = 0; i < score.points().size(); ++i) {
        const auto& made = score.at(i).calls_by_handset;
        if (made.size() < handsets.size() ||
            std::ranges::any_of(made, [](const auto& entry) { return entry.second < 10; })) {
            faults.push_back(score.points()[i].id);
        }
    }
    return faults;
}

/// `missing` names the column without which the recommendation cannot be checked.
PlanCheck verdict(std::string clause, std::string recommendation, Faults faults,
                  std::string_view missing = "") {
    constexpr std::size_t most_shown = 4;
    if (!missing.empty()) {
        return {std::move(clause), std::move(recommendation), std::nullopt,
                fmt::format("needs the column {}", missing)};
    }
    if (const std::size_t count = faults.size(); count > most_shown) {
        faults.resize(most_shown);
        faults.push_back(fmt::format("and {} more", count - most_shown));
    }
    return {std::move(clause), std::move(recommendation), faults.empty(), join(faults, "; ")};
}

Faults unless_at_least(std::size_t wanted, std::size_t count) {
    return count >= wanted ? Faults() : Faults{fmt::format("only {}", count)};
}

}  // namespace

std::vector<PlanCheck> check_plan(const Score& score, const Judge& judge) {
    Points all;
    for (const TestPoint& point : score.points()) {
        all.push_back(&point);
    }
    const Groups regions = group_by(all, region_name);
    const Groups buildings = group_by(all, building_name);
    const Groups floors = group_by(all, floor_name);
    const auto needs = [&](auto member, std::string_view column) {
        return any(all, [&](const TestPoint& point) { return (point.*member).has_value(); }) ? "" : column;
    };
    const auto has_empty_buildings = [](const Points& points) {
        const std::size_t count =
            failing(group_by(points, building_name), [](const Points& here) {
                return !any(here, [](const TestPoint& point) { return point.reference_points == 0; });
            }).size();
        return count == 1 || count == 2;
    };
    const auto has_both_sides = [](const Points& points) {
        return any(points, [](const TestPoint& point) { return point.is_interior == true; }) &&
               any(points, [](const TestPoint& point) { return point.is_interior == false; });
    };
    const auto has_primary = [](const Points& points) {
        return any(points, [](const TestPoint& point) { return point.is_primary == true; });
    };
    const auto is_surveyed = [](const Points& points) {
        return points.front()->survey_accuracy.value_or(99) <= 3;
    };
    const bool has_place_types =
        any(all, [](const TestPoint& point) { return point.civic.has(CivicField::PLC); });
    const bool has_handsets = std::ranges::any_of(all, [&](const TestPoint* point) {
        const auto& made = score.at(static_cast<std::size_t>(point - score.points().data())).calls_by_handset;
        return !made.empty() && !made.contains("");
    });
    return {
        verdict("7.1", "Two regions", unless_at_least(2, regions.size())),
        verdict("7.2", "20 buildings a region, spread as in Table 7.1", short_of_table(all, true)),
        verdict("7.2", "Residential and commercial buildings in each morphology",
                failing(group_by(all, morphology_name), has_both_uses), has_place_types ? "" : "place_type"),
        verdict("7.3", "At least 4 points in a building",
                failing(buildings, [](const Points& points) { return points.size() >= 4; })),
        verdict("7.3", "At least 2 points on each test floor",
                failing(floors, [](const Points& points) { return points.size() >= 2; })),
        verdict("7.3", "Two consecutive low, middle and upper floors in tall buildings",
                failing(buildings, [&](const Points& points) { return covers_height(points, judge); })),
        verdict("7.3", "Interior and exterior points in each building", failing(buildings, has_both_sides),
                needs(&TestPoint::is_interior, "interior")),
        verdict("7.4", "One or two buildings a region with no reference points",
                failing(regions, has_empty_buildings),
                needs(&TestPoint::reference_points, "reference_points")),
        verdict("7.6", "4 handset models", unless_at_least(4, score.handset_models().size()),
                score.handset_models().empty() ? "model" : ""),
        verdict("7.7", "10 calls from each handset at each point", short_of_calls(score),
                has_handsets ? "" : "handset"),
        verdict("7.8", "A precisely surveyed point on each test floor", failing(floors, has_primary),
                needs(&TestPoint::is_primary, "primary")),
        verdict("7.8", "Ground truth within 3 m",
                failing(group_by(all, [](const TestPoint& point) { return point.id; }), is_surveyed),
                needs(&TestPoint::survey_accuracy, "survey_accuracy")),
        verdict("7.9", "225 points a region, spread as in Table 7.1", short_of_table(all, false)),
    };
}

}  // namespace haligate::lab::testbed
