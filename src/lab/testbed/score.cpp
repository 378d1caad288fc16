#include "lab/testbed/score.hpp"

#include <algorithm>
#include <cmath>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::lab::testbed {
namespace {

using mapping::Level;

/// 47 CFR 9.10(i)(2).
constexpr double horizontal_limit = 50;
constexpr double vertical_limit = 3;

struct Measures {
    std::optional<Verdict> verdict;
    std::optional<double> error;
    std::optional<double> geocode_error;
    std::optional<double> vertical_error;
    /// Clause 9.2: a CVC is no dispatchable location, however right.
    bool claims_dispatchable = false;

    bool is_near() const { return error && *error <= horizontal_limit; }
    bool is_dispatchable() const { return claims_dispatchable && verdict->is_adequate(); }
};

template <typename Total, typename Value>
void add_if_known(Total& total, const std::optional<Value>& value) {
    if (value) {
        total.add(*value);
    }
}

void add_wait(Sample& seconds, std::optional<Time> from, std::optional<Time> to) {
    if (from && to) {
        seconds.add(std::chrono::duration<double>(*to - *from).count());
    }
}

void add_address(Tally& tally, const TestCall& call, const Measures& measures) {
    const Verdict& verdict = *measures.verdict;
    tally.conditions[1].add(verdict.is_right_address);
    add_if_known(tally.conditions[2], verdict.is_within_a_floor);
    add_if_known(tally.conditions[3], verdict.is_right_unit);
    Tally::AtLevel& level = tally.levels.at(static_cast<std::size_t>(*call.level));
    level.adequate.add(verdict.is_adequate());
    level.right_building.add(verdict.is_right_building);
    ++level.deserved.at(verdict.deserved ? static_cast<std::size_t>(*verdict.deserved) + 1 : 0);
    if (measures.geocode_error) {
        level.geocode_within_50m.add(*measures.geocode_error <= horizontal_limit);
    }
    add_wait(tally.seconds_to_address, call.started, call.address_time);
}

void add_call(Tally& tally, const TestCall& call, const Measures& measures) {
    const std::string fix_type = !call.position          ? "NONE"
                                 : call.fix_type.empty() ? "GEODETIC"
                                                         : to_upper(call.fix_type);
    ++tally.calls;
    tally.located.add(measures.is_near() || measures.is_dispatchable());
    if (measures.claims_dispatchable) {
        tally.success_by_method[std::string(name_of(*call.level))].add(measures.is_dispatchable());
    } else {
        tally.success_by_method[fix_type].add(measures.is_near());
    }
    if (measures.verdict) {
        add_address(tally, call, measures);
    }
    if (measures.error) {
        tally.conditions[0].add(measures.is_near());
        tally.within_50m_by_fix_type[fix_type].add(measures.is_near());
        tally.horizontal_error.add(*measures.error);
        if (call.uncertainty) {
            tally.within_uncertainty.add(*measures.error <= *call.uncertainty);
        }
        add_wait(tally.seconds_to_position, call.started, call.position_time);
    }
    if (measures.vertical_error) {
        tally.vertical_error.add(*measures.vertical_error);
        tally.within_3m.add(*measures.vertical_error <= vertical_limit + 1e-9);
    }
    add_if_known(tally.observed, call.observed);
    add_if_known(tally.queried, call.queried);
    add_if_known(tally.found, call.found);
    add_if_known(tally.had_serving_flag, call.had_serving_flag);
    if (call.found) {
        tally.none_found.add(*call.found == 0);
    }
}

Share find_share(const std::map<std::string, Share>& shares, const std::string& key) {
    const auto found = shares.find(key);
    return found == shares.end() ? Share{} : found->second;
}

}  // namespace

Verdict Score::verdict_on(const TestCall& call) {
    constexpr std::size_t most_remembered = 16;
    auto& judged = at_point_[call.point].judged;
    const auto known = std::ranges::find(judged, call.civic, &std::pair<CivicAddress, Verdict>::first);
    if (known != judged.end()) {
        return known->second;
    }
    const Verdict verdict = judge_.judge(points_[call.point], call.civic);
    if (judged.size() < most_remembered) {
        judged.emplace_back(call.civic, verdict);
    }
    return verdict;
}

void Score::add(const TestCall& call) {
    const TestPoint& point = points_.at(call.point);
    Measures measures{.claims_dispatchable = call.level >= Level::dl1};
    if (call.level) {
        measures.verdict = verdict_on(call);
    }
    if (call.position) {
        measures.error = distance(point.position, *call.position);
    }
    if (call.geocode) {
        measures.geocode_error = distance(point.position, call.geocode->point);
    }
    if (call.altitude && point.altitude) {
        measures.vertical_error = std::abs(*call.altitude - *point.altitude);
    }
    add_call(overall_, call, measures);
    add_call(by_morphology_.at(static_cast<std::size_t>(point.morphology)), call, measures);
    at_point_[call.point].located.add(measures.is_near() || measures.is_dispatchable());
    ++at_point_[call.point].calls_by_handset[call.handset];
    if (!call.model.empty()) {
        models_.insert(to_upper(call.model));
    }
}

std::vector<BlendedTerm> blend(const Score& score, std::vector<LiveYield> live) {
    const bool uses_own_yields = live.empty();
    for (std::size_t i = 0; uses_own_yields && i < morphology_names.size(); ++i) {
        const auto morphology = static_cast<Morphology>(i);
        for (const auto& [method, success] : score.of(morphology).success_by_method) {
            live.push_back({morphology, method, static_cast<double>(success.of)});
        }
    }
    double total = 0;
    for (const LiveYield& yield : live) {
        total += yield.calls;
    }
    std::vector<BlendedTerm> terms;
    for (const LiveYield& yield : live) {
        const Tally& tally = score.of(yield.morphology);
        const std::string method = to_upper(yield.method);
        // Against live yields, clause 9.1 assesses positions apart from the addresses that came with them.
        const bool is_position = !uses_own_yields && tally.within_50m_by_fix_type.contains(method);
        terms.push_back(
            {yield.morphology, method, total > 0 ? yield.calls / total : 0,
             find_share(is_position ? tally.within_50m_by_fix_type : tally.success_by_method, method)});
    }
    return terms;
}

}  // namespace haligate::lab::testbed
