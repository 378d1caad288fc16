#include "lab/testbed/report.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

namespace haligate::lab::testbed {
namespace {

using mapping::Level;
using Row = std::vector<Cell>;

constexpr std::array all_levels{Level::cvc, Level::dl1, Level::dl2};

Cell count(std::size_t number) {
    return static_cast<double>(number);
}

Cell percentile(const Sample& sample, double percent) {
    const auto estimate = sample.percentile(percent);
    return estimate ? Cell(*estimate) : Cell();
}

/// Gives a section the rows that `rows_of` makes for each morphology tested, and for all together.
Section by_morphology(const Score& score, Section section,
                      const std::function<std::vector<Row>(const Tally&)>& rows_of) {
    section.columns.insert(section.columns.begin(), {"morphology", "Morphology"});
    for (std::size_t i = 0; i <= morphology_names.size(); ++i) {
        const bool is_all = i == morphology_names.size();
        const Tally& tally = is_all ? score.overall() : score.of(static_cast<Morphology>(i));
        for (Row& row : tally.calls > 0 ? rows_of(tally) : std::vector<Row>()) {
            row.insert(row.begin(), std::string(is_all ? "all" : morphology_names.at(i)));
            section.rows.push_back(std::move(row));
        }
    }
    return section;
}

Section conditions(const Score& score) {
    return by_morphology(score,
                         {"conditions",
                          "Conditions (clause 9.1)",
                          "Condition 1 is a share of calls with a position; 2 to 4 are shares of calls with "
                          "an address, where they apply. "
                          "Located is the share of all calls with Condition 1 or an adequate DL1 or DL2.",
                          {{"calls", "Calls"},
                           {"condition_1", "1: within 50 m"},
                           {"condition_2", "2: address, zone"},
                           {"condition_3", "3: within a floor"},
                           {"condition_4", "4: unit"},
                           {"located", "Located"}}},
                         [](const Tally& t) {
                             return std::vector<Row>{{count(t.calls), t.conditions[0], t.conditions[1],
                                                      t.conditions[2], t.conditions[3], t.located}};
                         });
}

Section levels(const Score& score) {
    return by_morphology(
        score,
        {"levels",
         "Yield and veracity (clause 9.1)",
         "Veracity is the share of a level's addresses that meet Condition 4, or Conditions 2 and 3.",
         {{"level", "Level"},
          {"yield", "Yield"},
          {"veracity", "Veracity"},
          {"right_building", "Right building"},
          {"geocode_within_50m", "Geocode within 50 m"}}},
        [](const Tally& t) {
            std::vector<Row> rows;
            for (const Level level : all_levels) {
                const Tally::AtLevel& at = t.levels.at(static_cast<std::size_t>(level));
                rows.push_back({std::string(name_of(level)), Share{at.adequate.of, t.calls}, at.adequate,
                                at.right_building, at.geocode_within_50m});
            }
            return rows;
        });
}

Section class_of_service(const Score& score) {
    return by_morphology(
        score,
        {"class_of_service",
         "Class-of-service precision (clause 9.2)",
         "Each level claimed, against the level that the address deserved. Precision is the share that "
         "deserved at least the claim.",
         {{"level", "Claimed"},
          {"precision", "Precision"},
          {"wrong_building", "Wrong building"},
          {"deserved_cvc", "Deserved CVC"},
          {"deserved_dl1", "Deserved DL1"},
          {"deserved_dl2", "Deserved DL2"}}},
        [](const Tally& t) {
            std::vector<Row> rows;
            for (std::size_t level = 0; level < all_levels.size(); ++level) {
                const auto& deserved = t.levels.at(level).deserved;
                Share precision{0, t.levels.at(level).adequate.of};
                for (std::size_t i = level + 1; i < deserved.size(); ++i) {
                    precision.count += deserved.at(i);
                }
                rows.push_back({std::string(name_of(all_levels.at(level))), precision, count(deserved[0]),
                                count(deserved[1]), count(deserved[2]), count(deserved[3])});
            }
            return rows;
        });
}

Section errors(const Score& score, Section section, Sample Tally::* sample, Share Tally::* share) {
    static constexpr std::array percents{50, 67, 80, 90, 95};
    for (const int percent : percents) {
        section.columns.push_back({fmt::format("p{}", percent), fmt::format("{}%", percent)});
    }
    return by_morphology(score, std::move(section), [&](const Tally& t) {
        Row row{count((t.*sample).size()), t.*share};
        for (const int percent : percents) {
            row.push_back(percentile(t.*sample, percent));
        }
        return (t.*sample).size() == 0 ? std::vector<Row>() : std::vector<Row>{row};
    });
}

Section times(const Score& score) {
    return by_morphology(score,
                         {"time_to_fix",
                          "Time to fix, in seconds",
                          "From the start of the call.",
                          {{"address_p50", "Address 50%"},
                           {"address_p90", "Address 90%"},
                           {"position_p50", "Position 50%"},
                           {"position_p90", "Position 90%"}}},
                         [](const Tally& t) {
                             return std::vector<Row>{{percentile(t.seconds_to_address, 50),
                                                      percentile(t.seconds_to_address, 90),
                                                      percentile(t.seconds_to_position, 50),
                                                      percentile(t.seconds_to_position, 90)}};
                         });
}

Section scans(const Score& score) {
    return by_morphology(
        score,
        {"scans",
         "Scans and the NEAD (clause 8)",
         "Medians for each call. They tell a thinly provisioned NEAD from a weak location server.",
         {{"observed", "Observed"},
          {"queried", "Queried"},
          {"found", "Found"},
          {"none_found", "None found"},
          {"serving", "Serving flag"}},
         {},
         true},
        [](const Tally& t) {
            return std::vector<Row>{{percentile(t.observed, 50), percentile(t.queried, 50),
                                     percentile(t.found, 50), t.none_found, t.had_serving_flag}};
        });
}

Section compliance(const std::vector<BlendedTerm>& terms, Report& report) {
    Section section{"compliance",
                    "Blended compliance (clause 9.1)",
                    "Each method's success in this campaign, times its yield. A call with a DL1 or DL2 "
                    "counts as that, and any other by its position.",
                    {{"morphology", "Morphology"},
                     {"method", "Method"},
                     {"yield_percent", "Yield, %"},
                     {"success", "Success"},
                     {"adds_percent", "Adds, %"}},
                    {},
                    true};
    for (const BlendedTerm& term : terms) {
        const std::string morphology(name_of(term.morphology));
        const double adds = 100 * term.yield * term.success.fraction();
        report.compliance_percent += adds;
        section.rows.push_back({morphology, term.method, 100 * term.yield, term.success, adds});
        if (term.success.of == 0 && term.yield > 0 && term.method != "NONE") {
            report.warnings.push_back(fmt::format(
                "No {} test call gave {}, so its live calls count as failures.", morphology, term.method));
        }
    }
    return section;
}

Section plan_section(const std::vector<PlanCheck>& plan) {
    Section section{"plan",
                    "The plan (clause 7)",
                    "",
                    {{"clause", "Clause"},
                     {"recommendation", "Recommendation"},
                     {"verdict", "Verdict"},
                     {"detail", "Where"}}};
    for (const PlanCheck& check : plan) {
        section.rows.push_back({check.clause, check.recommendation,
                                !check.is_met   ? "not checked"
                                : *check.is_met ? "met"
                                                : "not met",
                                check.detail});
    }
    return section;
}

Section each_point(const Score& score) {
    Section section{"points",
                    "Test points",
                    "Worst first.",
                    {{"point", "Point"},
                     {"address", "Address"},
                     {"morphology", "Morphology"},
                     {"calls", "Calls"},
                     {"located", "Located"}},
                    {},
                    true};
    for (std::size_t i = 0; i < score.points().size(); ++i) {
        const TestPoint& point = score.points()[i];
        section.rows.push_back({point.id, describe(point.civic), std::string(name_of(point.morphology)),
                                count(score.at(i).located.of), score.at(i).located});
    }
    std::ranges::stable_sort(section.rows, {},
                             [](const Row& row) { return std::get<Share>(row.back()).fraction(); });
    return section;
}

}  // namespace

Report make_report(const Score& score, const std::vector<LiveYield>& live,
                   const std::vector<PlanCheck>& plan) {
    Report report{
        .calls = score.overall().calls, .points = score.points().size(), .uses_live_yields = !live.empty()};
    if (report.calls > 0) {
        report.sections = {conditions(score),
                           levels(score),
                           class_of_service(score),
                           compliance(blend(score, live), report),
                           errors(score,
                                  {"horizontal_error",
                                   "Horizontal error, in metres",
                                   "An honest uncertainty at 90% confidence holds the truth on 90% of calls.",
                                   {{"calls", "Calls"}, {"within_uncertainty", "Within uncertainty"}}},
                                  &Tally::horizontal_error, &Tally::within_uncertainty),
                           errors(score,
                                  {"vertical_error",
                                   "Vertical error, in metres",
                                   "",
                                   {{"calls", "Calls"}, {"within_3m", "Within 3 m"}}},
                                  &Tally::vertical_error, &Tally::within_3m),
                           times(score),
                           scans(score)};
    }
    report.sections.push_back(plan_section(plan));
    report.sections.push_back(each_point(score));
    return report;
}

}  // namespace haligate::lab::testbed
