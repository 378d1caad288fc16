#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "lab/scenario/scenario.hpp"
#include "lab/scenario/target.hpp"

namespace haligate::lab {
namespace {

/// The lines come from line 8 on.
Scenario with_step(std::string_view kind, std::string_view lines) {
    return Scenario::read(fmt::format("title = 'T'\n[[step]]\ndo = 'call'\n[[step]]\ndo = '{}'\n"
                                      "requirement = 'R'\nclause = 'C'\n{}",
                                      kind, lines),
                          "s.toml");
}

bool passes(std::string_view expectation, std::string_view values, const Losses& losses = {}) {
    const Scenario scenario = with_step("mlp", fmt::format("expect.{}", expectation));
    return std::ranges::all_of(judge(scenario.steps.back().expectations, {json::parse(values), losses},
                                     json::Object{{"$msisdn", "2025550123"}}),
                               &Finding::holds);
}

TEST(Comparisons, EachHoldsOfTheRightValueAndNeitherOfAWrongOneNorOfNone) {
    const auto at = [](std::string_view shape) {
        return fmt::format(R"({{"location": {{"geodetic": {{"lon": 0, {}}}}}}})", shape);
    };
    const std::string no_better =
        "location.geodetic.no_better_than = { lat = 1, lon = 0, radius = 50, confidence = 68, altitude = 9, "
        "altitude_uncertainty = 3 }";
    const std::string same = at(R"("lat": 1, "radius": 50, "confidence": 68)");
    const std::vector<std::array<std::string, 3>> cases{
        {"body = 'a'", R"({"body": "a"})", R"({"body": "A"})"},
        {"msisdn = '$msisdn'", R"({"msisdn": "2025550123"})", R"({"msisdn": "2025550124"})"},
        {"resid.equals = 0", R"({"resid": 0})", R"({"resid": 1})"},
        {"resid.one_of = [4, 5]", R"({"resid": 5})", R"({"resid": 6})"},
        {"resid = { min = 4, max = 5 }", R"({"resid": 4})", R"({"resid": 3})"},
        {"resid.max = 5", R"({"resid": 5})", R"({"resid": 6})"},
        {"body.contains = 'FLR 4'", R"({"body": "BLD A FLR 4"})", R"({"body": "FLR 5"})"},
        {"body.lacks = 'UBP'", R"({"body": "FLR 4"})", R"({"body": "UBP 1"})"},
        {"body.absent = false", R"({"body": "a"})", R"({"resid": 0})"},
        {"location.sources = ['GPS']", R"({"location": {"sources": ["GPS"]}})",
         R"({"location": {"sources": ["GPS", "BT"]}})"},
        {"location.sources.contains = 'BT'", R"({"location": {"sources": ["GPS", "BT"]}})",
         R"({"location": {"sources": ["GPS"]}})"},
        {"location.geodetic.near = { lat = 1, lon = 0, within = 12 }", at(R"("lat": 1.0001)"),
         at(R"("lat": 1.00012)")},
        {no_better, same, at(R"("lat": 1, "radius": 48)")},
        {no_better, same, at(R"("lat": 1.0002, "radius": 50)")},
        {no_better, same, at(R"("lat": 1)")},
        {no_better, same, at(R"("lat": 1, "radius": 50, "confidence": 90)")},
        {no_better, same, at(R"("lat": 1, "radius": 50, "altitude": 9, "altitude_uncertainty": 2)")}};
    for (const auto& [expectation, right, wrong] : cases) {
        EXPECT_TRUE(passes(expectation, right)) << expectation;
        EXPECT_FALSE(passes(expectation, wrong)) << expectation << wrong;
        EXPECT_FALSE(passes(expectation, "{}")) << expectation;
    }
}

TEST(Comparisons, AbsenceIsNotShownByAnErrorOrByWhatCouldNotBeRead) {
    const std::string_view absent = "location.pressure.absent = true";
    EXPECT_TRUE(passes(absent, R"({"location": {}})"));
    EXPECT_FALSE(passes(absent, R"({"location": {"pressure": 99000}})"));
    EXPECT_FALSE(passes(absent, R"({"error": "SYSTEM FAILURE", "resid": 1})"));
    EXPECT_FALSE(passes("status = 200", R"({"status": 200, "error": "SYSTEM FAILURE"})"));
    Losses losses;
    losses.dropped("pressure", "it is no number");
    EXPECT_FALSE(passes(absent, R"({"location": {}})", losses));
}

TEST(ScenarioFiles, AMistakeInAStepIsNamedWithItsLine) {
    const std::vector<std::array<std::string_view, 3>> cases{
        {"e3", "", "5: step.do: \"e3\" is not one of: call"},
        {"e2", "", "6: step.requirement: it needs `expect`"},
        {"e2", "expect = {}", "8: step.expect: nothing is expected"},
        {"e2", "expect.result = {}", "8: step.expect.result: nothing is expected"},
        {"e2", "expect.result = 1\ntyp = 'updated'", "9: step.typ: unknown key; did you mean type?"},
        {"e2", "expect.result = 1\nafter = '1s'", "9: step.after: unknown key"},
        {"e2", "expect.result = 1\ncaller = 'ann'", "9: step.caller: no call so far"},
        {"e2", "expect.resid.absent = true", "8: step.expect.resid: unknown here; use one of: result,"},
        {"e2", "expect.description.LCO.absent = true", "8: step.expect.description.LCO: unknown here"},
        {"e2", "expect.location.civic.flr.absent = true", "8: step.expect.location.civic.flr: unknown here"},
        {"e2", "expect.location.presure.absent = true", "8: step.expect.location.presure: unknown here"},
        {"e2", "expect.result.equal = 1", "8: step.expect.result.equal: unknown here; use one of: equals"},
        {"e2", "expect.result.contains = '1'", "8: step.expect.result.contains: unknown here"},
        {"e2", "expect.absent = false", "8: step.expect.absent: unknown here"},
        {"e2", "expect.result = '1'", "8: step.expect.result: expected a number"},
        {"e2", "expect.result.max = inf", "8: step.expect.result.max: expected text in quotes, a number"},
        {"e2", "expect.result = { min = 2, max = 1 }", "8: step.expect.result.min: it is above max"},
        {"e2", "expect.result.one_of = []", "8: step.expect.result.one_of: expected a list"},
        {"e2", "expect.description.HNO = 12", "8: step.expect.description.HNO: expected text"},
        {"e2", "expect.msisdn.contains = ''", "8: step.expect.msisdn.contains: expected text"},
        {"e2", "expect.msisdn.lacks = '$msidn'", "8: step.expect.msisdn.lacks: expected $msisdn"},
        {"e2", "expect.location.geodetic.near = { lat = 1, lon = 2 }", "near.within: this key is required"},
        {"e2", "expect.location.geodetic.no_better_than = { lat = 1, lon = 2 }", "a shape that has a size"},
        {"move", "location.presure = 99000", "8: step.location: \"presure\""},
        {"move", "location.civic.FLOOOR = '4'", "8: step.location: "},
        {"move", "location.geodetic = { lat = 1, lon = 2, radios = 3 }", "8: step.location: "},
        {"move", "scan = [{ point = 'loby' }]", "8: step.scan.point: none of this name"},
        {"provision", "point.a.address = 'towr'", "8: step.point.a.address: the file has no [address]"},
        {"answer", "", "5: step.do: an answer needs either"},
        {"notify", "expect.state = 'active'", "5: step.do: it needs a subscribe"},
        {"na", "expect.count = 0\ncaller = 'nobody'", "9: step.caller: unknown key"},
        {"subscribe", "filter = '<trigger>'", "8: step.filter: "}};
    for (const auto& one : cases) {
        EXPECT_TRUE(kit::contains(kit::error_of([&] { with_step(one[0], one[1]); }), one[2])) << one[1];
    }
}

TEST(ScenarioFiles, OneThatChecksNothingIsRefused) {
    const auto error = [](const std::string& steps) {
        return kit::error_of([&] { Scenario::read("title = 'T'\n" + steps, "s.toml"); });
    };
    EXPECT_TRUE(kit::contains(error("[[step]]\ndo = 'call'"), "s.toml:2: step: no step has a requirement"));
    EXPECT_TRUE(kit::contains(error("[[steps]]\ndo = 'call'"), "s.toml:2: steps: unknown key"));
    EXPECT_TRUE(kit::contains(error("[[step]]\ndo = 'e2'"), "s.toml:3: step.do: it needs a call"));
    EXPECT_TRUE(kit::contains(error("[[step]]\ndo = 'call'\nexpect.result = 201"), "step.requirement"));
    EXPECT_TRUE(kit::contains(error("[[step]]\ndo = 'call'\nexpcet.result = 201"), "did you mean expect?"));
}

TEST(TargetFiles, AMistakeIsNamedWithItsLine) {
    const auto error = [](std::string_view text) {
        return kit::error_of([&] { Target::read(settings::Table::parse(text, "t.toml")); });
    };
    EXPECT_TRUE(kit::contains(error("[mpl]\naddress = 'http://127.0.0.1'"), "t.toml:1: mpl: unknown key"));
    EXPECT_TRUE(kit::contains(error("[mlp]\naddress = '127.0.0.1:1'"), "t.toml:2: mlp.address"));
    EXPECT_TRUE(kit::contains(error("feed = 'slg'\ne2.address = '127.0.0.1:1'"), "t.toml:1: feed"));
}

}  // namespace
}  // namespace haligate::lab
