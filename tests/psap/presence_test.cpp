#include <algorithm>

#include "kit/kept_records.hpp"
#include "psap/presence_fixture.hpp"

namespace haligate::psap {
namespace {

using namespace std::chrono_literals;
using kit::contains;

using Presence = PresenceFixture;

TEST_F(Presence, NotifiesAtOnceWithNoBodyAndThenOnEachFix) {
    ASSERT_EQ(subscribe(psap, {{"Event", "presence;id=7"}}), 200);
    EXPECT_EQ(psap->response.header("Expires"), "3600");
    EXPECT_EQ(last().state(), "active;expires=3600");
    EXPECT_EQ(last().header("Event"), "presence;id=7");
    EXPECT_EQ(last().body, "");
    EXPECT_FALSE(last().header("Content-Type"));

    clock.advance(100s);
    EXPECT_TRUE(notifies(north(0, R"("pressure": 101324)")));
    EXPECT_EQ(last().state(), "active;expires=3500");
    EXPECT_EQ(last().media_type(), "application/pidf+xml");
    EXPECT_TRUE(contains(last().body, "41.5 -88.25"));
    EXPECT_FALSE(contains(last().body, "101324"));
    EXPECT_FALSE(contains(last().body, "2025550123"));
    EXPECT_FALSE(notifies(R"({"pressure": 101300})"));
    EXPECT_TRUE(notifies(north(1)));
}

TEST_F(Presence, ANotifyIsRecordedUnlessItOnlyKeepsUpARate) {
    call = add_location(call, north(0));
    kit::KeptRecords records;
    calls.use(records);
    subscribe(psap, {{"Event", "presence;min-rate=2"}});
    clock.advance(5s);
    EXPECT_GT(psap->notifies.size(), 9U);
    ASSERT_EQ(records.all.size(), 2U);
    EXPECT_TRUE(records.all[0].received.starts_with("SUBSCRIBE "));
    EXPECT_EQ(records.all[1].kind, calls::Record::Kind::push);
    EXPECT_EQ(records.all[1].party.id, "psap");
    EXPECT_EQ(records.all[1].fix, call->latest);
    EXPECT_EQ(records.all[1].sent, last().body);
}

TEST_F(Presence, KeepsOneNotifyInFlightAndThenSendsTheNewest) {
    psap->answers = false;
    subscribe(psap);
    EXPECT_FALSE(notifies(R"({"civic": {"ROOM": "first"}})"));
    EXPECT_FALSE(notifies(R"({"civic": {"ROOM": "second"}})"));
    psap->answers = true;
    std::exchange(psap->notifies.at(0).answer, nullptr)({});
    clock.advance(1s);
    EXPECT_EQ(psap->notifies.size(), 2U);
    EXPECT_TRUE(contains(last().body, "second"));
}

TEST_F(Presence, FetchesOnceWithExpiresZero) {
    add_location(call, north(0));
    ASSERT_EQ(subscribe(psap, {{"Expires", "0"}}), 200);
    EXPECT_EQ(last().state(), "terminated;reason=timeout");
    EXPECT_TRUE(contains(last().body, "41.5 -88.25"));
    EXPECT_TRUE(psap->dialog.expired());
    EXPECT_FALSE(notifies(north(5)));
}

TEST_F(Presence, ExpiresUnlessRefreshed) {
    subscribe(psap, {{"Expires", "60"}});
    clock.advance(59s);
    ASSERT_EQ(subscribe(psap, {{"Expires", "99999999999999999999"}}), 200);
    EXPECT_EQ(last().state(), "active;expires=3600");
    clock.advance(3599s);
    EXPECT_EQ(psap->notifies.size(), 2U);
    clock.advance(1s);
    EXPECT_EQ(last().state(), "terminated;reason=timeout");
    EXPECT_TRUE(psap->dialog.expired());
}

TEST_F(Presence, ReleaseEndsItWithNoLocationEvenIfOneWasWaiting) {
    psap->answers = false;
    subscribe(psap);
    add_location(call, north(0));
    calls.release(call->id, {});
    clock.advance();
    EXPECT_EQ(subscribe(psap), 481);
    std::exchange(psap->notifies.at(0).answer, nullptr)({});
    EXPECT_EQ(last().state(), "terminated;reason=noresource");
    EXPECT_EQ(last().body, "");
    EXPECT_EQ(subscribe(another()), 404);
}

TEST_F(Presence, AFailedNotifyEndsIt) {
    psap->answers = false;
    subscribe(psap);
    last().answer({.status = 481});
    EXPECT_TRUE(psap->dialog.expired());
    EXPECT_FALSE(notifies(north(0)));
}

TEST_F(Presence, AsksALocationServerOnlyWhileNothingIsKnown) {
    kit::ScriptedLocator locator;
    calls.add_locator(locator);
    subscribe(psap);
    ASSERT_EQ(locator.attempts.size(), 1U);
    locator.attempts[0]({kit::location_from(north(0))});
    clock.advance();
    EXPECT_TRUE(contains(last().body, "41.5 -88.25"));
    subscribe(another(), {{"Expires", "0"}});
    EXPECT_EQ(locator.attempts.size(), 1U);
}

TEST_F(Presence, OnlyAClientWithTheRightMayNameTheCaller) {
    for (const char* uri : {"sip:+12025550123@lrf.example.test;user=phone", "sip:2025550123@lrf.example.test",
                            "tel:+1-202-555-0123", "sip:2025110100@lrf.example.test"}) {
        const Subscriber who = another();
        EXPECT_EQ(subscribe(who, {{"Expires", "0"}}, "", uri), 404) << uri;
        who->from.endpoint.host = "192.0.2.2";
        EXPECT_EQ(subscribe(who, {{"Expires", "0"}}, "", uri), 200) << uri;
    }
    psap->from.endpoint.host = "192.0.2.3";
    EXPECT_EQ(subscribe(psap), 403);
}

TEST_F(Presence, RefusesWhatItCannotServe) {
    EXPECT_EQ(subscribe(psap, {{"Event", "dialog"}}), 489);
    EXPECT_EQ(psap->response.header("Allow-Events"), "presence");
    EXPECT_EQ(subscribe(psap, {{"Expires", "9"}}), 423);
    EXPECT_EQ(psap->response.header("Min-Expires"), "10");
    EXPECT_EQ(subscribe(psap, {{"Content-Type", "text/plain"}}, "hello"), 415);
    EXPECT_EQ(psap->response.header("Accept"), "application/simple-filter+xml");
    EXPECT_EQ(subscribe(psap, {}, "<filter-set/>"), 488);
    EXPECT_TRUE(contains(*psap->response.header("Warning"), "holds a filter"));
    EXPECT_EQ(subscribe(psap, {{"Accept", "application/xpidf+xml"}}), 406);
    EXPECT_EQ(subscribe(psap, {{"Expires", "soon"}}), 400);
    EXPECT_EQ(subscribe(psap, {{"Contact", "*"}}), 400);
    EXPECT_EQ(subscribe(psap, {{"Require", "eventlist"}}), 420);
    EXPECT_TRUE(psap->notifies.empty());
}

TEST_F(Presence, ARefusedRefreshChangesNothing) {
    subscribe(psap);
    EXPECT_EQ(subscribe(psap, {{"Expires", "0"}}, "<filter-set/>"), 488);
    EXPECT_EQ(subscribe(psap, {{"Expires", "0"}, {"Event", "presence;id=2"}}), 481);
    EXPECT_TRUE(notifies(north(0)));
    EXPECT_EQ(last().state(), "active;expires=3600");
}

TEST_F(Presence, BoundsSubscriptionsForEachCallAndInAll) {
    const std::vector<Subscriber> crowd{another(), another(), another(), another()};
    EXPECT_EQ(subscribe(psap), 200);
    EXPECT_EQ(subscribe(crowd[0]), 200);
    EXPECT_EQ(subscribe(crowd[1]), 480);
    EXPECT_EQ(subscribe(crowd[1], {{"Expires", "0"}}), 200);
    call = open({.msisdn = "+12025550124"});
    EXPECT_EQ(subscribe(crowd[1]), 200);
    EXPECT_EQ(subscribe(crowd[2]), 503) << "one address has three of the four";
    crowd[2]->from = crowd[3]->from = {{"192.0.2.2", 5060}};
    EXPECT_EQ(subscribe(crowd[2]), 200);
    call = open({.msisdn = "+12025550125"});
    EXPECT_EQ(subscribe(crowd[3]), 503);
    EXPECT_EQ(subscribe(psap, {{"Expires", "0"}}), 200);
    EXPECT_EQ(subscribe(crowd[3]), 200);
}

TEST_F(Presence, OverloadShedsRefreshesAndRepeatedFetchesFirst) {
    add_location(call, north(0));
    EXPECT_EQ(subscribe(psap), 200);
    calls.admission().shed_up_to(calls::Rank::rebid);
    EXPECT_EQ(subscribe(psap), 503);
    EXPECT_EQ(psap->response.header("Retry-After"), "1");
    EXPECT_TRUE(notifies(north(500))) << "a refused refresh leaves the subscription in force";
    EXPECT_EQ(subscribe(another(), {{"Expires", "0"}}), 200);
    EXPECT_EQ(subscribe(another(), {{"Expires", "0"}}), 503);
    const Subscriber second = another();
    EXPECT_EQ(subscribe(second), 200);

    calls.admission().shed_up_to(calls::Rank::first_bid);
    EXPECT_EQ(subscribe(psap, {{"Expires", "0"}}), 200);
    EXPECT_EQ(subscribe(another()), 503);
}

TEST_F(Presence, ANewConfigurationEndsOnlyTheSubscriptionsThatItForbids) {
    add_location(call, north(0));
    const Subscriber removed = another();
    removed->from = {{"192.0.2.2", 5060}};
    EXPECT_EQ(subscribe(psap), 200);
    EXPECT_EQ(subscribe(removed), 200);
    PresenceSettings fewer = read_settings();
    fewer.clients.pop_back();
    face.reconfigure(fewer, methods);
    EXPECT_TRUE(notifies(north(500)));
    ASSERT_EQ(removed->notifies.size(), 2U);
    EXPECT_EQ(removed->notifies[1].state(), "terminated;reason=rejected");
    EXPECT_EQ(removed->notifies[1].body, "");
}

TEST_F(Presence, WhatWasFoundByIdentityLastsOnlyAsLongAsThatRight) {
    add_location(call, north(0));
    const Subscriber by_number = another();
    const net::Peer plain = psap->from;
    by_number->from = psap->from = {{"192.0.2.2", 5060}};
    EXPECT_EQ(subscribe(psap), 200);
    EXPECT_EQ(subscribe(by_number, {}, "", "tel:+12025550123"), 200);
    by_number->from = plain;
    EXPECT_EQ(subscribe(by_number), 403);

    PresenceSettings revoked = read_settings();
    revoked.clients.back().by_identity = false;
    face.reconfigure(revoked, methods);
    EXPECT_TRUE(notifies(north(500)));
    ASSERT_EQ(by_number->notifies.size(), 2U);
    EXPECT_EQ(by_number->notifies[1].state(), "terminated;reason=rejected");
    EXPECT_EQ(by_number->notifies[1].body, "");
}

TEST_F(Presence, ADrainWaitsOnlyBrieflyForASilentSubscriber) {
    EXPECT_EQ(subscribe(psap), 200);
    psap->answers = false;
    bool is_done = false;
    face.drain([&] { is_done = true; });
    clock.advance(Duration(900));
    EXPECT_EQ(last().state(), "terminated;reason=probation;retry-after=5");
    EXPECT_FALSE(is_done);
    clock.advance(Duration(200));
    EXPECT_TRUE(is_done);
}

class PresenceRates : public PresenceFixture {
protected:
    /// Between the NOTIFYs from this one on.
    std::vector<Duration> gaps(std::size_t first = 0) const {
        std::vector<Duration> found;
        for (std::size_t i = first + 1; i < psap->notifies.size(); ++i) {
            found.push_back(psap->notifies[i].time - psap->notifies[i - 1].time);
        }
        return found;
    }

    void expect_gaps(Duration shortest, Duration longest, std::size_t first = 0) const {
        const std::vector<Duration> found = gaps(first);
        ASSERT_GE(found.size(), 3U);
        EXPECT_GE(std::ranges::min(found).count(), shortest.count());
        EXPECT_LE(std::ranges::max(found).count(), longest.count());
    }

    void move_quickly(int fixes, Duration interval) {
        for (int i = 0; i < fixes; ++i) {
            add_location(call, fmt::format(R"({{"civic": {{"ROOM": "r{}"}}}})", i));
            clock.advance(interval);
        }
    }
};

TEST_F(PresenceRates, RefusesZeroAHundredAndNonsense) {
    for (const char* name : {"max-rate", "min-rate", "adaptive-min-rate"}) {
        for (const char* value : {"=0", "=100", "=-1", "=fast", ""}) {
            EXPECT_EQ(subscribe(psap, {{"Event", fmt::format("presence; {}{}", name, value)}}), 400)
                << name << value;
        }
    }
}

TEST_F(PresenceRates, MinRateRepeatsTheState) {
    subscribe(psap, {{"Event", "presence; min-rate=2"}});
    EXPECT_EQ(last().state(), "active;expires=3600;min-rate=2");
    clock.advance(10s);
    expect_gaps(450ms, 500ms);
}

TEST_F(PresenceRates, MaxRateSendsTheNewestAsSoonAsItMay) {
    subscribe(psap, {{"Event", "presence;max-rate=0.5"}});
    move_quickly(30, 300ms);
    clock.advance(1min);
    expect_gaps(2000ms, 2010ms);
    EXPECT_TRUE(contains(last().body, "r29"));
}

TEST_F(PresenceRates, MaxRateHoldsBackNeitherARefreshNorTheEnd) {
    subscribe(psap, {{"Event", "presence;max-rate=0.1"}});
    subscribe(psap, {{"Event", "presence;max-rate=0.1"}});
    calls.release(call->id, {});
    clock.advance();
    EXPECT_EQ(psap->notifies.size(), 3U);
}

TEST_F(PresenceRates, AdaptiveRateKeepsItsAverageAndRestsAfterABurst) {
    subscribe(psap, {{"Event", "presence;adaptive-min-rate=10"}});
    clock.advance(30s);
    expect_gaps(90ms, 100ms);
    move_quickly(50, 10ms);
    const std::size_t after_burst = psap->notifies.size() - 1;
    clock.advance(1s);
    expect_gaps(150ms, 200ms, after_burst);
}

TEST_F(PresenceRates, EchoesTheRatesInForce) {
    subscribe(psap, {{"Event", "presence;min-rate=5;max-rate=1;adaptive-min-rate=2"}});
    EXPECT_EQ(last().state(), "active;expires=3600;max-rate=1;min-rate=1;adaptive-min-rate=1");
    subscribe(psap, {{"Event", "presence;max-rate=0.0001"}, {"Expires", "100"}});
    EXPECT_EQ(last().state(), "active;expires=100;max-rate=0.01");
    subscribe(psap);
    EXPECT_EQ(last().state(), "active;expires=3600");
}

TEST_F(PresenceRates, TheAnswerToANotifyChangesThem) {
    psap->answers = false;
    subscribe(psap, {{"Event", "presence;min-rate=10"}});
    const auto answer_and_wait = [&](const char* event) {
        std::exchange(psap->notifies.back().answer, nullptr)({{{{"Event", event}}}});
        clock.advance(10s);
    };
    answer_and_wait("presence;min-rate=1");
    EXPECT_EQ(gaps().at(0), 950ms);
    answer_and_wait("presence;min-rate=0");
    EXPECT_TRUE(last().state().ends_with(";min-rate=1"));
    answer_and_wait("presence");
    EXPECT_EQ(psap->notifies.size(), 3U);
}

class PresenceFilters : public PresenceFixture {
protected:
    void filter_by(const std::string& content, const std::string& attributes = "id='1'") {
        ASSERT_EQ(subscribe(psap, {},
                            "<filter-set><filter " + attributes + ">" + content + "</filter></filter-set>"),
                  200);
    }

    void trigger_on(const std::string& conditions) { filter_by("<trigger>" + conditions + "</trigger>"); }
};

TEST_F(PresenceFilters, MovedCountsFromThePositionLastNotified) {
    trigger_on("<moved>300</moved>");
    EXPECT_TRUE(notifies(north(0)));
    EXPECT_FALSE(notifies(north(100)));
    EXPECT_FALSE(notifies(north(299)));
    EXPECT_TRUE(notifies(north(301)));
    EXPECT_FALSE(notifies(north(100)));
}

TEST_F(PresenceFilters, MovedCountsHeight) {
    trigger_on("<moved>5</moved>");
    EXPECT_TRUE(notifies(R"({"geodetic": {"lat": 1, "lon": 2, "altitude": 100}})"));
    EXPECT_FALSE(notifies(R"({"geodetic": {"lat": 1, "lon": 2, "altitude": 104}})"));
    EXPECT_TRUE(notifies(R"({"geodetic": {"lat": 1, "lon": 2, "altitude": 94}})"));
}

TEST_F(PresenceFilters, SpeedChangesByAnAmountEitherWay) {
    add_location(call, north(0));
    trigger_on("<changed by='3'>//dyn:speed</changed>");
    EXPECT_TRUE(notifies(north(0, R"("speed": 1.1)")));
    EXPECT_FALSE(notifies(north(0, R"("speed": 2.1)")));
    EXPECT_TRUE(notifies(north(0, R"("speed": 4.1)")));
    EXPECT_TRUE(notifies(north(0, R"("speed": 0)")));
}

TEST_F(PresenceFilters, HeadingChangesTheShortWayRound) {
    add_location(call, north(0, R"("heading": 355)"));
    trigger_on("<changed by='20'>//dyn:heading</changed>");
    EXPECT_FALSE(notifies(north(0, R"("heading": 5)")));
    EXPECT_TRUE(notifies(north(0, R"("heading": 15)")));
}

TEST_F(PresenceFilters, CountryChangesFromANamedOne) {
    add_location(call, R"({"civic": {"country": "FR", "A3": "Lille"}})");
    trigger_on("<changed from='FR'>//ca:country</changed>");
    EXPECT_FALSE(notifies(R"({"civic": {"country": "FR", "A3": "Metz"}})"));
    EXPECT_TRUE(notifies(R"({"civic": {"country": "PL"}})"));
    EXPECT_FALSE(notifies(R"({"civic": {"country": "FR"}})"));
    EXPECT_TRUE(notifies(R"({"civic": {"country": "DE"}})"));
}

TEST_F(PresenceFilters, ConditionsAreAndedAndTriggersOred) {
    add_location(call, R"({"civic": {"A3": "a", "PC": "1"}})");
    filter_by(
        "<trigger><changed>//ca:A3</changed><changed>//ca:PC</changed></trigger>"
        "<trigger><changed to='9'>//ca:FLR</changed></trigger>");
    EXPECT_FALSE(notifies(R"({"civic": {"A3": "b", "PC": "1"}})"));
    EXPECT_TRUE(notifies(R"({"civic": {"A3": "b", "PC": "2"}})"));
    EXPECT_FALSE(notifies(R"({"civic": {"A3": "b", "PC": "2", "FLR": "8"}})"));
    EXPECT_TRUE(notifies(R"({"civic": {"A3": "b", "PC": "2", "FLR": "9"}})"));
}

TEST_F(PresenceFilters, ARegionIsEnteredAndLeftWithEvenOdds) {
    add_location(call, north(500));
    trigger_on("<enterOrExit><Circle><pos>41.5 -88.25</pos><radius>100</radius></Circle></enterOrExit>");
    EXPECT_FALSE(notifies(north(150)));
    EXPECT_FALSE(notifies(R"({"geodetic": {"lat": 41.5, "lon": -88.25, "radius": 1000}})"));
    EXPECT_FALSE(notifies(north(100)));
    EXPECT_TRUE(notifies(north(95)));
    EXPECT_FALSE(notifies(north(0)));
    EXPECT_FALSE(notifies(north(100)));
    EXPECT_TRUE(notifies(north(105)));
}

TEST_F(PresenceFilters, AnExactTypeGivesThatOrNothing) {
    add_location(call, north(0));
    filter_by("<what><locationType exact='true'>civic</locationType></what>");
    EXPECT_EQ(last().body, "");
    EXPECT_FALSE(notifies(north(50)));
    EXPECT_TRUE(notifies(north(60, R"("civic": {"A3": "Elmford"})")));
    EXPECT_TRUE(contains(last().body, "Elmford"));
    EXPECT_FALSE(contains(last().body, "Circle"));

    filter_by("<what><locationType>civic</locationType></what>");
    EXPECT_FALSE(contains(last().body, "Circle"));
    EXPECT_TRUE(notifies(north(5000)));
    EXPECT_TRUE(contains(last().body, "Circle"));
}

TEST_F(PresenceFilters, ARefreshKeepsReplacesDisablesOrRemovesTheFilter) {
    add_location(call, north(0));
    trigger_on("<moved>300</moved>");
    subscribe(psap);
    EXPECT_FALSE(notifies(north(10)));
    filter_by("", "id='1' enabled='false'");
    EXPECT_TRUE(notifies(north(20)));
    filter_by("", "id='1' enabled='true'");
    EXPECT_FALSE(notifies(north(30)));
    filter_by("<trigger><moved>900</moved></trigger>", "id='2'");
    EXPECT_FALSE(notifies(north(500)));
    filter_by("", "id='2' remove='true'");
    EXPECT_TRUE(notifies(north(501)));
}

}  // namespace
}  // namespace haligate::psap
