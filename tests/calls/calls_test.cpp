#include <fmt/core.h>
#include <gtest/gtest.h>

#include "haligate/location/geometry.hpp"
#include "kit/test_calls.hpp"
#include "store/call_document.hpp"

namespace haligate::calls {
namespace {

using namespace std::chrono_literals;

/// A fix told apart by its latitude, taken at that minute of the manual clock's first hour.
std::string fix(int lat, std::optional<int> minute = {}) {
    return fmt::format(R"({{"geodetic": {{"lat": {}, "lon": 9, "radius": 20}}{}}})", lat,
                       minute ? fmt::format(R"(, "time": "2026-01-15T09:{:02}:00Z")", *minute) : "");
}

double lat_of(const FixPtr& held) {
    return held ? centre_of(held->location.geodetic->shape).lat : -1;
}

struct CallsTest : testing::Test, kit::TestCalls {
    std::string id_found_by(const Identities& keys) const {
        const CallPtr call = calls.find(keys);
        return call ? call->id : "none";
    }

    void bid(const CallPtr& call, Want want, Duration patience = 8s) {
        calls.bid(call, want, patience, [&](const Answer& answer) { answers.push_back(answer); });
    }

    /// Returns the call that the ESRK, or else the caller, then leads to.
    CallPtr report(Trigger trigger, const Identities& keys, const std::string& location = "{}") {
        calls.report(trigger, {keys, kit::location_from(location)}, {});
        return calls.find(keys.esrk.empty() ? keys : Identities{.esrk = keys.esrk});
    }

    std::vector<Answer> answers;
};

TEST_F(CallsTest, ACallIsFoundByEachOfItsNames) {
    const CallPtr call =
        open({"2025550123", "001010000000001", "490154203237518", "+12025110100", "2025550150"});
    for (const Identities& keys : std::vector<Identities>{{.msisdn = "+12025550123"},
                                                          {.msisdn = "12025550123", .esrd = "2025550150"},
                                                          {.imsi = "001010000000001"},
                                                          {.imei = "49015420323751"},
                                                          {.imei = "4901542032375107"},
                                                          {.esrk = "2025110100"},
                                                          {.msisdn = "2025110100", .esrk = "12025110100"}}) {
        EXPECT_EQ(id_found_by(keys), call->id);
    }
    EXPECT_EQ(calls.find_by_token(call->token), call);
    EXPECT_EQ(id_found_by({.esrd = "2025550150"}), "none");
    EXPECT_EQ(id_found_by({.msisdn = "2025110100"}), "none");
    EXPECT_EQ(id_found_by({.msisdn = "2025550199", .esrk = "2025110100"}), "none");
}

TEST_F(CallsTest, AForeignNumberOfTenDigitsIsNotANorthAmericanOne) {
    const CallPtr american = open({.msisdn = "+14712345678"});
    EXPECT_EQ(id_found_by({.msisdn = "+4712345678"}), "none");
    calls.release(american->id, {});
    const CallPtr norwegian = open({.msisdn = "+4712345678"});
    EXPECT_EQ(id_found_by({.msisdn = "4712345678"}), norwegian->id);
    EXPECT_EQ(id_found_by({.msisdn = "+14712345678"}), "none");
}

TEST_F(CallsTest, PhonesWithoutSimThatShareSevenDigitsAreToldApartByEsrdOrNotAtAll) {
    const CallPtr first = open({.imei = "490154203237518", .esrd = "2025550150"});
    EXPECT_EQ(id_found_by({.msisdn = "9113237518"}), first->id);
    EXPECT_EQ(id_found_by({.msisdn = "9110323751"}), first->id);
    const CallPtr second = open({.imei = "351234503237518", .esrd = "2025550151"});
    EXPECT_EQ(id_found_by({.msisdn = "9113237518", .esrd = "2025550151"}), second->id);
    EXPECT_EQ(id_found_by({.msisdn = "9113237518"}), "none");
}

TEST_F(CallsTest, AReusedEsrkNeverShowsItsPreviousCallerEvenAfterReleaseAndRestart) {
    const CallPtr earlier = open({.msisdn = "2025550101", .esrk = "2025110100"}, fix(1));
    const CallPtr later = open({.msisdn = "2025550102", .esrk = "2025110100"});
    EXPECT_EQ(id_found_by({.esrk = "2025110100"}), later->id);
    calls.release(later->id, {});
    EXPECT_EQ(id_found_by({.esrk = "2025110100"}), "none");
    const Calls restarted({}, clock, store);
    EXPECT_EQ(restarted.find({.esrk = "2025110100"}), nullptr);
    EXPECT_EQ(restarted.find({.msisdn = "2025550101"})->id, earlier->id);
}

TEST_F(CallsTest, ARedialTakesTheNumberAndLeavesTheFirstCallItsEsrk) {
    const CallPtr first = open({.msisdn = "2025550101", .esrk = "2025110100"});
    const CallPtr second = open({.msisdn = "+12025550101", .esrk = "2025110101"});
    EXPECT_EQ(id_found_by({.msisdn = "2025550101"}), second->id);
    EXPECT_EQ(id_found_by({.esrk = "2025110100"}), first->id);
}

TEST_F(CallsTest, TwoCallersWithOneImeiBothStayFindable) {
    const CallPtr first = open({.msisdn = "2025550101", .imei = "490154203237518"});
    const CallPtr second = open({.msisdn = "2025550102", .imei = "490154203237518"});
    EXPECT_EQ(id_found_by({.msisdn = "2025550101"}), first->id);
    EXPECT_EQ(id_found_by({.msisdn = "2025550102", .imei = "490154203237518"}), second->id);
    EXPECT_EQ(id_found_by({.imei = "490154203237518"}), "none");
}

TEST_F(CallsTest, NetworkReportsAboutOneCallerJoinOneCall) {
    calls.report(Trigger::origination, {{.imsi = "001010000000001"}, kit::location_from(fix(1, 1))}, {});
    calls.report(Trigger::handover, {{"2025550101", "001010000000001"}, kit::location_from(fix(2, 2))}, {});
    ASSERT_EQ(calls.size(), 1U);
    EXPECT_EQ(lat_of(calls.find({.msisdn = "2025550101"})->latest), 2);
    calls.report(Trigger::release, {{.msisdn = "2025550109"}}, {});
    EXPECT_EQ(calls.size(), 1U);
    calls.report(Trigger::release, {{.msisdn = "2025550101"}}, {});
    EXPECT_EQ(calls.size(), 0U);
}

const std::string esrk = "2025110100";

TEST_F(CallsTest, AnOriginationOnAReusedEsrkIsANewCallHoweverTheTwoCallersAreNamed) {
    int minute = 0;
    for (Identities caller : std::vector<Identities>{{.imei = "490154203237518"},
                                                     {.msisdn = "2025550101"},
                                                     {.msisdn = "9111111111"},
                                                     {.msisdn = "9112222222"},
                                                     {.imsi = "001010000000001"},
                                                     {},
                                                     {}}) {
        caller.esrk = esrk;
        ++minute;
        const CallPtr call = report(Trigger::origination, caller, fix(minute, minute));
        EXPECT_EQ(lat_of(call->initial), minute);
        EXPECT_EQ(call->identities, caller);
        EXPECT_EQ(report(Trigger::origination, caller, fix(minute, minute))->id, call->id) << "a repeat";
    }
}

TEST_F(CallsTest, LateReportsOfAnEsrksPreviousCallerLeaveItsPresentOneAlone) {
    const Identities earlier{.msisdn = "9111111111", .esrk = esrk};
    const CallPtr first = report(Trigger::origination, earlier, fix(1, 1));
    const CallPtr second = report(Trigger::origination, {.msisdn = "2025550102", .esrk = esrk}, fix(2, 2));
    EXPECT_EQ(store::read_call(store::write_call(*calls.find_by_id(first->id))).former_esrk, esrk);
    EXPECT_EQ(report(Trigger::origination, earlier, fix(1, 1)), second);
    EXPECT_EQ(report(Trigger::handover, earlier, fix(3, 3)), second);
    EXPECT_EQ(lat_of(calls.find_by_id(first->id)->latest), 3);
    EXPECT_EQ(report(Trigger::release, earlier), second);
    EXPECT_EQ(report(Trigger::release, earlier), second);
    EXPECT_EQ(calls.size(), 1U);
    EXPECT_EQ(report(Trigger::handover, earlier, fix(4, 4)), second) << "though its own call is gone";
}

TEST_F(CallsTest, ARedialAfterALostReleaseDoesNotInheritTheFirstCallsLocation) {
    report(Trigger::origination, {.msisdn = "2025550101", .esrk = esrk}, fix(1, 1));
    report(Trigger::origination, {.msisdn = "2025550102", .esrk = esrk}, fix(2, 2));
    EXPECT_FALSE(report(Trigger::origination, {.msisdn = "2025550101", .esrk = "2025110101"})->is_located());

    const Identities caller{.msisdn = "2025550103"};
    report(Trigger::origination, caller, fix(3, 3));
    clock.advance(4min);
    EXPECT_EQ(lat_of(report(Trigger::origination, caller, fix(4, 4))->initial), 3);
    clock.advance(6min);
    EXPECT_EQ(lat_of(report(Trigger::origination, caller, fix(4, 4))->initial), 3);
    EXPECT_EQ(lat_of(report(Trigger::origination, caller, fix(5, 5))->initial), 5);
}

TEST_F(CallsTest, ReportsThatNameACallerDifferentlyJoinByEsrkWhereNoOtherCallCanBeMeant) {
    const CallPtr call = open({.esrk = esrk});
    EXPECT_EQ(report(Trigger::origination, {.msisdn = "2025550101", .esrk = esrk}, fix(1, 1))->id, call->id);
    EXPECT_EQ(report(Trigger::handover, {.imsi = "001010000000001", .esrk = esrk})->id, call->id);
    EXPECT_EQ(report(Trigger::release, {.esrk = esrk}), nullptr);
}

TEST_F(CallsTest, FixesGoByWhenTheyWereTaken) {
    CallPtr call = open({.msisdn = "2025550101"});
    for (const int minute : {20, 30, 10, 25}) {
        call = add_location(call, fix(minute, minute));
    }
    EXPECT_EQ(lat_of(call->initial), 10);
    EXPECT_EQ(lat_of(call->latest), 30);
}

TEST_F(CallsTest, AFixFromAWrongClockDoesNotShutOutLaterOnes) {
    const CallPtr call = open({.msisdn = "2025550101"},
                              R"({"time": "2050-01-01T00:00:00Z", "geodetic": {"lat": 1, "lon": 9}})");
    EXPECT_EQ(lat_of(add_location(call, fix(2))->latest), 2);
}

TEST_F(CallsTest, AnUndatedFixFollowsOneFromAClockThatIsALittleFast) {
    const CallPtr call = open({.msisdn = "2025550101"},
                              R"({"time": "2026-01-15T10:01:00Z", "geodetic": {"lat": 1, "lon": 9}})");
    EXPECT_EQ(lat_of(add_location(call, fix(2))->latest), 2);
}

TEST_F(CallsTest, PressureAloneAddsToTheFixRatherThanHidingIt) {
    const CallPtr call = add_location(open({.msisdn = "2025550101"}, fix(1)), R"({"pressure": 99000})");
    EXPECT_EQ(lat_of(call->latest), 1);
    EXPECT_EQ(call->latest->location.pressure, Pressure{99'000});
}

TEST_F(CallsTest, ACallExpiresALifetimeAfterItsLastReport) {
    const CallPtr call = open({.msisdn = "2025550101"});
    clock.advance(3h);
    add_location(call, fix(1));
    clock.advance(4h - 2s);
    EXPECT_EQ(calls.size(), 1U);
    clock.advance(3s);
    EXPECT_EQ(calls.find_by_token(call->token), nullptr);
    EXPECT_TRUE(store.stored.empty());
}

TEST_F(CallsTest, AReceiptComesOnlyFromTheStoreButTheCallAnswersAtOnce) {
    store.works = false;
    std::optional<Receipt> receipt;
    calls.open({{.msisdn = "2025550101"}}, [&](const Receipt& given) { receipt = given; });
    EXPECT_FALSE(receipt);
    EXPECT_NE(id_found_by({.msisdn = "2025550101"}), "none");
    clock.advance();
    EXPECT_FALSE(receipt.value().durable);
}

TEST_F(CallsTest, WithNoServerAHeldFixIsGivenAtOnce) {
    const CallPtr call = add_location(open({.msisdn = "2025550101"}, fix(1, 1)), fix(2, 2));
    bid(call, Want::fresh);
    bid(call, Want::initial);
    ASSERT_EQ(answers.size(), 2U);
    EXPECT_EQ(lat_of(answers[0].fix), 2);
    EXPECT_FALSE(answers[0].is_fresh);
    EXPECT_EQ(lat_of(answers[1].fix), 1);
}

TEST_F(CallsTest, BidsWaitForAFirstFixEachUntilItsOwnDeadline) {
    const CallPtr call = open({.msisdn = "2025550101"});
    bid(call, Want::latest, 1s);
    bid(call, Want::fresh, 8s);
    clock.advance(2s);
    ASSERT_EQ(answers.size(), 1U);
    EXPECT_EQ(answers[0].failure, Failure::timeout);
    add_location(call, fix(5));
    clock.advance(10s);
    ASSERT_EQ(answers.size(), 2U);
    EXPECT_EQ(lat_of(answers[1].fix), 5);
    EXPECT_TRUE(answers[1].is_fresh);
}

TEST_F(CallsTest, WaitersShareOneAttemptAndFallBackToWhatIsHeld) {
    const CallPtr call = open({.msisdn = "2025550101"}, fix(1));
    kit::ScriptedLocator server;
    calls.add_locator(server);
    bid(call, Want::latest);
    EXPECT_TRUE(server.attempts.empty());
    for (int i = 0; i < 3; ++i) {
        bid(call, Want::fresh);
    }
    ASSERT_EQ(server.attempts.size(), 1U);
    server.attempts[0]({kit::location_from(fix(2))});
    ASSERT_EQ(answers.size(), 4U);
    EXPECT_EQ(lat_of(answers[3].fix), 2);

    bid(call, Want::fresh);
    server.attempts.at(1)({.failure = Failure::absent_subscriber});
    EXPECT_EQ(answers.back().failure, Failure::absent_subscriber);
    EXPECT_EQ(lat_of(answers.back().fix), 2);
}

TEST_F(CallsTest, ReleaseEndsWaitsAndWatches) {
    const CallPtr call = open({.msisdn = "2025550101"});
    std::vector<Event> heard;
    const Watch kept = calls.watch(call->id, [&](Event event, const CallPtr&) { heard.push_back(event); });
    calls.watch(call->id, [](Event, const CallPtr&) { ADD_FAILURE() << "this watch was let go"; });
    bid(call, Want::fresh);
    calls.release(call->id, {});
    EXPECT_EQ(answers.at(0).failure, Failure::released);
    EXPECT_EQ(heard, std::vector{Event::released});
    EXPECT_EQ(calls.watch(call->id, {}), nullptr);
}

TEST(CallsLimits, ABidBeyondItsClientsShareStillAsksTheNetwork) {
    kit::ScriptedLocator locator;
    kit::TestCalls test({.most_waiting_bids = 4});
    test.calls.add_locator(locator);
    std::vector<Failure> failures;
    const auto bid = [&](const CallPtr& call, Duration patience) {
        test.calls.bid_for("psap", call, Want::fresh, patience,
                           [&](const Answer& answer) { failures.push_back(answer.failure); });
        test.clock.advance();
    };
    const CallPtr awaited = test.open({.msisdn = "2025550101"});
    const CallPtr other = test.open({.msisdn = "2025550102"}, fix(1));
    for (int i = 0; i < 3; ++i) {
        bid(awaited, 8s);
    }
    const std::size_t asked = locator.attempts.size();
    bid(other, 8s);
    EXPECT_EQ(locator.attempts.size(), asked + 1);
    bid(other, 0s);
    EXPECT_EQ(failures, (std::vector{Failure::congestion, Failure::timeout}));
}

TEST(CallsLimits, BeyondThemTheAnswerIsCongestion) {
    kit::TestCalls test({.most_calls = 1, .most_waiting_bids = 0});
    const CallPtr call = test.open({.msisdn = "2025550101"});
    EXPECT_EQ(test.open({.msisdn = "2025550102"}), nullptr);
    Failure failure = Failure::none;
    test.calls.bid(call, Want::fresh, 8s, [&](const Answer& answer) { failure = answer.failure; });
    EXPECT_EQ(failure, Failure::congestion);
}

}  // namespace
}  // namespace haligate::calls
