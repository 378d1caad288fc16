#pragma once

#include <array>
#include <map>
#include <set>
#include <vector>

#include "lab/testbed/judge.hpp"
#include "lab/testbed/statistics.hpp"

namespace haligate::lab::testbed {

/// The results of one morphology's calls, or of all.
struct Tally {
    std::size_t calls = 0;
    /// Conditions 1 to 4, each among the calls to which it applies.
    std::array<Share, 4> conditions;
    /// Condition 1, or an adequate DL1 or DL2.
    Share located;

    struct AtLevel {
        Share adequate;
        Share right_building;
        Share geocode_within_50m;
        /// How many deserved no level, CVC, DL1 and DL2.
        std::array<std::size_t, 4> deserved{};
    };
    std::array<AtLevel, 3> levels;

    /// Clause 9.1's methods. Each call counts under one: DL1, DL2, else its fix type, else "NONE".
    std::map<std::string, Share> success_by_method;
    /// Condition 1 by fix type, whether or not an address came too.
    std::map<std::string, Share> within_50m_by_fix_type;

    Sample horizontal_error;
    Sample vertical_error;
    Share within_3m;
    Share within_uncertainty;
    Sample seconds_to_address;
    Sample seconds_to_position;

    Sample observed;
    Sample queried;
    Sample found;
    Share had_serving_flag;
    Share none_found;
};

/// Adds up a campaign one call at a time, keeping only a few numbers of each.
class Score {
public:
    Score(const std::vector<TestPoint>& points, const Judge& judge)
        : points_(points), judge_(judge), at_point_(points.size()) {}

    void add(const TestCall& call);

    const Tally& overall() const { return overall_; }
    const Tally& of(Morphology morphology) const {
        return by_morphology_.at(static_cast<std::size_t>(morphology));
    }

    struct AtPoint {
        Share located;
        std::map<std::string, std::size_t> calls_by_handset;
        /// Its calls mostly repeat these.
        std::vector<std::pair<CivicAddress, Verdict>> judged;
    };
    const std::vector<TestPoint>& points() const { return points_; }
    const AtPoint& at(std::size_t point) const { return at_point_.at(point); }
    const std::set<std::string>& handset_models() const { return models_; }

private:
    Verdict verdict_on(const TestCall& call);

    const std::vector<TestPoint>& points_;
    const Judge& judge_;
    Tally overall_;
    std::array<Tally, 4> by_morphology_;
    std::vector<AtPoint> at_point_;
    std::set<std::string> models_;
};

/// One term of the blended figure.
struct BlendedTerm {
    Morphology morphology;
    std::string method;
    /// The method's part of all calls, from 0 to 1.
    double yield = 0;
    /// Of none if the campaign did not measure this method in this morphology; it then adds nothing.
    Share success;
};

/// Clause 9.1: each method's success in the campaign, weighted by its yield. With no live yields, the
/// campaign's own are used.
std::vector<BlendedTerm> blend(const Score& score, std::vector<LiveYield> live);

}  // namespace haligate::lab::testbed
