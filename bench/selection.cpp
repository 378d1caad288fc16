// Scores selection on the corpus's real scans, and times it. An argument names a folder of mapping tables,
// for trying another selection.toml.

#include <algorithm>

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "kit/survey.hpp"

namespace haligate::kit {
namespace {

constexpr unsigned draws = 10;

void print_scores(std::string_view name, const Survey& survey, const nead::SelectionRules& rules) {
    for (const double share : {1.0, 0.5, 0.25, 0.1}) {
        const Survey::Score s = survey.score(share, share == 1 ? 1 : draws, rules);
        fmt::print("| {} | {:.0f} | {:.1f} | {:.1f} | {:.1f} | {:.1f} |\n", name, 100 * share,
                   100 * s.right_building / s.calls, 100 * s.right / s.calls, 100 * s.right / s.claims,
                   100 * s.exact_floor / s.claims);
    }
}

template <typename Change>
Survey with_each_sighting(Survey survey, Change change) {
    for (Survey::Call& call : survey.calls) {
        std::ranges::for_each(call.location.scan.sightings, change);
    }
    return survey;
}

void print_table(const nead::SelectionRules& rules) {
    fmt::print(
        "| Scans | Provisioned | Right building | Right DL | Claims right | Claims exact |\n"
        "|---|---|---|---|---|---|\n");
    for (const std::string set : {"uji", "mall1"}) {
        const Survey survey("wifi-" + set);
        print_scores(set, survey, rules);
        print_scores(set + ", 10 dB lower", with_each_sighting(survey, [](Sighting& s) { *s.rssi -= 10; }),
                     rules);
        print_scores(set + ", 10 dB higher", with_each_sighting(survey, [](Sighting& s) { *s.rssi += 10; }),
                     rules);
        print_scores(set + ", no strengths", with_each_sighting(survey, [](Sighting& s) { s.rssi.reset(); }),
                     rules);
    }
    print_scores("mall1, Bluetooth alone", Survey("wifi-mall1", "scans_ble.csv"), rules);
}

void select_from_100(benchmark::State& state) {
    const nead::SelectionRules rules;
    const Survey mall("wifi-mall1");
    Survey::Call call =
        *std::ranges::find(mall.calls, 100U, [](const auto& c) { return c.location.scan.sightings.size(); });
    call.location.geodetic = Geodetic{Circle{call.position, 30}};
    const std::vector<nead::Candidate> candidates = Survey::heard_in(call, mall.points);
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(select_address(call.location, candidates, rules));
    }
}

BENCHMARK(select_from_100)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) {
    using haligate::mapping::Files;
    benchmark::Initialize(&argc, argv);
    haligate::kit::print_table(haligate::nead::SelectionRules(argc > 1 ? Files(argv[1]) : Files()));
    benchmark::RunSpecifiedBenchmarks();
}
