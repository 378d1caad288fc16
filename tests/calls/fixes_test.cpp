#include "calls/fixes.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "kit/test_calls.hpp"
#include "store/call_document.hpp"

namespace haligate::calls {
namespace {

using namespace std::chrono_literals;

/// A circle `north` metres from the caller's first place.
std::string circle(double north, double radius, std::string_view source = "OTDOA",
                   std::string_view more = "") {
    return fmt::format(R"({{"geodetic": {{"lat": {}, "lon": -88, "radius": {}}}, "sources": ["{}"]{}}})",
                       41 + north / 111'000, radius, source, more);
}

double radius_of(const FixPtr& fix) {
    return std::get<Circle>(fix->location.geodetic->shape).radius;
}

/// The latest fix's radius, when `later` comes `gap` after a fix of 20 m.
double radius_after(const std::string& later, Duration gap = 10s) {
    kit::TestCalls test;
    const CallPtr call = test.open({.msisdn = "2025550123"}, circle(0, 20, "A-GNSS"));
    test.clock.advance(gap);
    return radius_of(test.add_location(call, later)->latest);
}

TEST(Fixes, AMuchCoarserFixThatAgreesYieldsToARecentOne) {
    EXPECT_EQ(radius_after(circle(300, 900)), 20);
    EXPECT_EQ(radius_after(circle(50, 80, "Cell")), 20);
}

TEST(Fixes, AnyOtherLaterFixBecomesTheLatest) {
    EXPECT_EQ(radius_after(circle(1000, 900)), 900) << "elsewhere";
    EXPECT_EQ(radius_after(circle(5000, 900, "Cell")), 900) << "in another cell";
    EXPECT_EQ(radius_after(circle(0, 120)), 120) << "of similar quality";
    EXPECT_EQ(radius_after(circle(0, 900), 2min), 900) << "long after";
    EXPECT_EQ(radius_after(circle(0, 900, "OTDOA", R"(, "civic": {"RD": "Alder"})")), 900)
        << "with an address";
}

TEST(Fixes, WhereTimesAreTooRoughToOrderTwoFixesTheirArrivalDoes) {
    // Both arrive at 10:00:00.600.
    const auto radius_held = [](std::string_view first_time, std::string_view second_time,
                                double radius = 30) {
        const auto dated = [](std::string_view time) {
            return time.empty() ? "" : fmt::format(R"(, "time": "2026-01-15T{}Z")", time);
        };
        kit::TestCalls test;
        test.clock.advance(600ms);
        const CallPtr call = test.open({.msisdn = "2025550123"}, circle(0, 20, "GPS", dated(first_time)));
        return radius_of(test.add_location(call, circle(10, radius, "GPS", dated(second_time)))->latest);
    };
    EXPECT_EQ(radius_held("10:00:00.400", "10:00:00"), 30);
    EXPECT_EQ(radius_held("10:00:00.400", "10:00:00.300"), 20);
    EXPECT_EQ(radius_held("10:00:00", "09:59:59"), 20);
    EXPECT_EQ(radius_held("", "09:59:57"), 30);
    EXPECT_EQ(radius_held("", "09:59:55"), 20);
    EXPECT_EQ(radius_held("", "09:59:57", 900), 20) << "a much coarser one still yields";
}

TEST(Fixes, AFixDatedBeforeAnUndatedOneDoesNotTakeItsAddressOrPosition) {
    const std::string earlier = R"(, "time": "2026-01-15T09:59:57Z")";
    kit::TestCalls test;
    CallPtr call = test.open({.msisdn = "2025550123"}, circle(0, 20, "GPS", R"(, "civic": {"RD": "Elm"})"));
    EXPECT_EQ(radius_of(test.add_location(call, circle(10, 30, "GPS", earlier))->latest), 20);
    call = test.open({.msisdn = "2025550124"}, circle(0, 20));
    EXPECT_EQ(radius_of(test.add_location(call, circle(9000, 900, "Cell", earlier))->latest), 20);
}

TEST(Fixes, AFixThatYieldsStillGivesItsPressureAndItsCell) {
    kit::TestCalls test;
    const CallPtr call = test.add_location(test.open({.msisdn = "2025550123"}, circle(0, 20)),
                                           circle(0, 900, "Cell", R"(, "pressure": 99000)"));
    EXPECT_EQ(radius_of(call->latest), 20);
    EXPECT_EQ(call->latest->location.pressure, Pressure{99'000});
    EXPECT_EQ(radius_of(call->cell), 900);
}

TEST(Fixes, AnAddressAloneOutlastsItsOwnCellButNotAnother) {
    kit::TestCalls test;
    const CallPtr call = test.open({.msisdn = "2025550123"}, circle(0, 900, "Cell"));
    test.add_location(call, R"({"civic": {"RD": "Alder"}})");
    EXPECT_FALSE(test.add_location(call, circle(100, 900, "Cell"))->latest->location.civic.empty());
    EXPECT_TRUE(test.add_location(call, circle(9000, 900, "Cell"))->latest->location.civic.empty());
}

struct LocateOnStart : testing::Test {
    LocateOnStart() { test.calls.add_locator(locator); }

    kit::ScriptedLocator locator;
    kit::TestCalls test{Settings::read(settings::Table::parse("", "defaults"))};
};

TEST_F(LocateOnStart, AsksOnceAndOnlyAfterAcknowledging) {
    std::optional<std::size_t> asked_before_answer;
    test.calls.open({{.msisdn = "2025550123"}},
                    [&](const Receipt&) { asked_before_answer = locator.attempts.size(); });
    test.clock.advance();
    EXPECT_EQ(asked_before_answer, 0U);
    locator.attempts.at(0)({.failure = Failure::timeout});
    test.add_location(test.calls.all().at(0), circle(0, 20));
    EXPECT_EQ(locator.attempts.size(), 1U);
}

TEST_F(LocateOnStart, TheFinalFixIsKeptApartThoughItIsDatedBeforeTheEarlyOne) {
    const CallPtr opened = test.open({.msisdn = "2025550123"}, circle(0, 900, "Cell"));
    locator.attempts.at(0)(
        {.location = kit::location_from(circle(0, 20, "A-GNSS", R"(, "time": "2026-01-15T09:59:00Z")"))});
    const CallPtr call = test.calls.find_by_id(opened->id);
    EXPECT_EQ(radius_of(call->initial), 900);
    EXPECT_FALSE(call->initial->is_final);
    EXPECT_EQ(radius_of(call->latest), 20);
    EXPECT_TRUE(call->latest->is_final);
}

TEST_F(LocateOnStart, WhatTheCoreNetworkSaidSurvivesStorage) {
    Call call = *test.open({.msisdn = "2025550123", .cell = "001010000001"}, circle(0, 900, "Cell"));
    call.serving_node = {"slg", "mme1.example.test", "example.test", "dra.example.test"};
    call.report_digests = {"0a", "0b"};
    call.latest = std::make_shared<Fix>(Fix{call.cell->location, call.started, "", true});

    const Call read = store::read_call(store::write_call(call));
    EXPECT_EQ(read.identities, call.identities);
    EXPECT_EQ(read.serving_node, call.serving_node);
    EXPECT_EQ(read.report_digests, call.report_digests);
    EXPECT_TRUE(read.was_asked);
    EXPECT_TRUE(read.latest->is_final);
    EXPECT_FALSE(read.cell->is_final);
}

TEST(RevisedFix, WhenTheInitialAddressIsWithdrawnALaterFixTakesItsPlace) {
    kit::TestCalls test;
    const CallPtr opened = test.open({.msisdn = "2025550123"}, R"({"civic": {"RD": "Alder"}})");
    test.clock.advance(10s);
    Call call = *test.add_location(opened, circle(0, 20));
    Fix withdrawn = *call.initial;
    withdrawn.location.civic = {};
    EXPECT_FALSE(revise_fix(call, withdrawn, {}));
    EXPECT_EQ(call.initial, call.latest);
}

}  // namespace
}  // namespace haligate::calls
