#include <cmath>
#include <numbers>

#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/service_areas.hpp"
#include "kit/test_calls.hpp"
#include "routing/areas.hpp"
#include "routing/router.hpp"

namespace haligate::kit {
namespace {

using namespace std::chrono_literals;
using Basis = calls::Route::Basis;
using routing::Boundaries;
using routing::Boundary;

Boundary area(const std::string& uri, const std::string& geometry, const std::string& service = "") {
    std::vector<std::string> repairs;
    return {.uri = uri, .service = service, .wkb = routing::read_area(geometry, repairs)};
}

std::vector<Boundary> towns() {
    std::vector<Boundary> all{area("west", polygon_of({box_ring(-75.1, 40, -75, 40.1)})),
                              area("east", polygon_of({box_ring(-75, 40, -74.9, 40.1)}))};
    all[1].esrks = routing::read_esrks("2025110100-2025110101");
    return all;
}

std::string psap_at(const Boundaries& boundaries, double lat, double lon, const std::string& service = "") {
    const std::vector<routing::Psap> found = boundaries.find(Point{{lat, lon}}, service, Time());
    return found.empty() ? "" : found.front().uri;
}

TEST(Boundaries, HolesEnclavesServicesAndDates) {
    std::vector<Boundary> all{area("campus", polygon_of({box_ring(7, 7, 8, 8)})),
                              area("city", polygon_of({box_ring(0, 0, 9, 9), box_ring(1, 1, 2, 2)})),
                              area("brigade", polygon_of({box_ring(4, 4, 5, 5)}), "fire"),
                              area("planned", polygon_of({box_ring(3, 3, 4, 4)}))};
    all.back().effective = Time(1h);
    const Boundaries boundaries(all);
    EXPECT_EQ(psap_at(boundaries, 1.5, 1.5), "");
    EXPECT_EQ(psap_at(boundaries, 7.5, 7.5), "campus");
    EXPECT_EQ(psap_at(boundaries, 4.5, 4.5), "city");
    EXPECT_EQ(psap_at(boundaries, 4.5, 4.5, "fire"), "brigade");
    EXPECT_EQ(psap_at(boundaries, 6, 6, "fire"), "city");
    EXPECT_EQ(psap_at(boundaries, 3.5, 3.5), "city");
    EXPECT_EQ(psap_at(boundaries, 0, 5), "city") << "a border belongs to its area";
}

TEST(Boundaries, SharesAgreeWithTheAreaOfACircularSegment) {
    const Boundaries boundaries(towns());
    for (const double offset : {0.02, 0.2, 0.5, 0.8}) {
        const auto found = boundaries.find(Circle{travel({40.05, -75}, 90, 100 * offset), 100}, "", Time());
        ASSERT_EQ(found.size(), 2U);
        EXPECT_EQ(found[0].uri, "east");
        EXPECT_NEAR(found[1].share,
                    (std::acos(offset) - offset * std::sqrt(1 - offset * offset)) / std::numbers::pi, 0.04);
    }
}

TEST(Boundaries, TheGreaterShareBeatsTheCentre) {
    std::vector<Boundary> all = towns();
    all.push_back(area("road", polygon_of({box_ring(-75.0501, 40, -75.0499, 40.1)})));
    const auto found = Boundaries(all).find(Circle{{40.05, -75.05}, 100}, "", Time());
    ASSERT_EQ(found.size(), 2U);
    EXPECT_EQ(found[0].uri, "west");
    EXPECT_EQ(found[1].uri, "road");
}

TEST(Areas, RepairsKeepAllThatWasEnclosed) {
    std::vector<std::string> repairs;
    const Boundaries bow_tie(
        {{.uri = "a", .wkb = routing::read_area(polygon_of({"[[0,0],[2,2],[2,0],[0,2]]"}), repairs)}});
    EXPECT_TRUE(contains(join(repairs, ";"),
                         "an open ring was closed;an invalid ring was mended: Self-intersection"));
    EXPECT_EQ(psap_at(bow_tie, 1, 0.2) + psap_at(bow_tie, 1, 1.8) + psap_at(bow_tie, 0.2, 1), "aa");
    const Boundaries parts({area("b", fmt::format(R"({{"type":"MultiPolygon","coordinates":[[{}],[{}]]}})",
                                                  box_ring(0, 0, 2, 2), box_ring(1, 1, 3, 3)))});
    EXPECT_EQ(psap_at(parts, 1.5, 1.5), "b");
    EXPECT_TRUE(
        contains(error_of([] { area("", polygon_of({box_ring(7e5, 2e6, 8e5, 3e6)})); }), "ogr2ogr -t_srs"));
    EXPECT_TRUE(
        contains(error_of([] { area("", polygon_of({box_ring(40, -120, 41, -119)})); }), "latitude first"));
    EXPECT_TRUE(contains(error_of([] { area("", polygon_of({"[[0,0],[1,1],[2,2],[0,0]]"})); }), "no area"));
}

TEST(Areas, RingsInAnyOrderAreNestedBySize) {
    const Boundaries boundaries(
        {area("a", polygon_of({box_ring(2, 2, 7, 7), box_ring(4, 4, 5, 5), box_ring(0, 0, 9, 9),
                               box_ring(3, 3, 6, 6), box_ring(9, 0, 10, 1), box_ring(8, 8, 10, 10)}))});
    for (const auto& [degrees, uri] : {std::pair{1.0, "a"}, {2.5, ""}, {3.5, "a"}, {4.5, ""}, {8.5, ""}}) {
        EXPECT_EQ(psap_at(boundaries, degrees, degrees), uri) << degrees;
    }
    EXPECT_EQ(psap_at(boundaries, 0.5, 9.5), "a");
}

TEST(Uris, NeedOneHostAndANumericPort) {
    for (const char* uri : {"sip:example.test", "sip:a@[::1]:5060;lr", "sips:+1;x=y@b.test:5061?h=v"}) {
        EXPECT_EQ(routing::checked_uri(uri), uri);
    }
    for (const char* uri : {"sip:", "sip:a@", "sip:a@b:port", "sip:a@[::1", "sip:a@b.test,sip:c@d.test"}) {
        EXPECT_TRUE(contains(error_of([&] { routing::checked_uri(uri); }), "is not a sip:")) << uri;
    }
}

TEST(Cells, AreFoundWithOrWithoutTheirTrackingArea) {
    const routing::Cells cells(
        {{"3102600001123ABCD"}, {"0010100000ABCD"}, {"001010001000000A"}, {"001010002000000A"}});
    EXPECT_NE(cells.find("310260123abcd"), nullptr);
    EXPECT_NE(cells.find("00101-00002A-00000ABCD"), nullptr);
    EXPECT_EQ(cells.find("001010002000000A")->id, "001010002000000A");
    EXPECT_EQ(cells.find("00101000000A"), nullptr) << "two cells could be meant";
}

TEST(EsrkPools, LendTheLeastRecentlyUsedAfterItsGuardTime) {
    routing::EsrkPools pools(60s, [](const std::string& esrk) { return esrk == "2025110102"; });
    const routing::EsrkRanges three = routing::read_esrks("202-511-0100 to 202-511-0102");
    const Time start(1000h);
    EXPECT_EQ(pools.lend(three, start), "2025110100");
    EXPECT_EQ(pools.lend(routing::read_esrks("2025110100, +12025110101"), start), "2025110101");
    EXPECT_EQ(pools.lend(three, start), "");
    pools.give_back("2025110101", start);
    pools.give_back("2025110100", start + 1s);
    EXPECT_EQ(pools.lend(three, start + 59s), "");
    routing::EsrkPools restarted(60s, [](const std::string&) { return false; });
    restarted.restore(pools.take_changes(), start + 30s);
    EXPECT_EQ(restarted.lend(three, start + 70s), "2025110101");
    EXPECT_EQ(restarted.lend(three, start + 70s), "2025110100");
    EXPECT_EQ(restarted.lend(three, start + 70s), "") << "its call ended while the gateway was down";
}

class Routing : public testing::Test, protected TestCalls {
protected:
    Routing() {
        decider.use(std::make_shared<routing::Atlas>(
            towns(), std::vector<routing::Cell>{
                         {.id = "BORDER", .site = LatLon{40.05, -75.005}, .radius = 2000},
                         {.id = "AWAY", .site = LatLon{40.05, -75.005}, .radius = 2000, .azimuth = 270}}));
    }

    static std::string at(double lon, double radius = 20, double confidence = 90) {
        return fmt::format(R"({{"geodetic": {{"lat": 40.05, "lon": {}, "radius": {}, "confidence": {}}}}})",
                           lon, radius, confidence);
    }

    routing::Router::Controls route(const calls::CallPtr& call, const std::string& session = "",
                                    bool is_reported = true) {
        answer.reset();
        routing::Router::Controls controls =
            router.route({.call_id = call->id, .wait = 1h, .is_reported = is_reported, .session = session},
                         [this](const calls::Route& chosen, const calls::Receipt&) { answer = chosen; });
        clock.advance();
        return controls;
    }

    /// Returns what the PSAP would then be told.
    Location offer(const calls::CallPtr& call, const std::vector<std::string>& locations,
                   const std::string& session = "a") {
        routing::Router::Request request{.call_id = call->id, .session = session};
        for (const std::string& location : locations) {
            request.offered.push_back(location_from(location));
        }
        router.route(request, [this](const calls::Route& chosen, const calls::Receipt&) { answer = chosen; });
        clock.advance();
        return calls.find_by_id(call->id)->latest->location;
    }

    calls::CallPtr caller(const std::string& cell, const std::string& location = "{}") {
        return open({.msisdn = std::to_string(++number), .cell = cell}, location);
    }

    std::int64_t number = 2025550100;
    Alarms alarms;
    routing::Decider decider{{.default_route = "default"}, clock};
    routing::Router router{decider, calls, clock, alarms};
    std::optional<calls::Route> answer;
};

TEST_F(Routing, AFixThatComesInTimeBeatsTheCell) {
    const calls::CallPtr call = caller("BORDER");
    route(call);
    clock.advance(4s);
    ASSERT_FALSE(answer);
    add_location(call, at(-74.99));
    clock.advance();
    ASSERT_TRUE(answer);
    EXPECT_EQ(answer->uri, "east");
    EXPECT_EQ(answer->cell_uri, "west");
    EXPECT_EQ(answer->took, 4s);
}

TEST_F(Routing, TheTimerFallsBackToTheCellAndThenTheDefault) {
    for (const auto& [cell, uri] : {std::pair{"BORDER", "west"}, {"UNKNOWN", "default"}}) {
        route(caller(cell));
        clock.advance(4999ms);
        ASSERT_FALSE(answer);
        clock.advance(1ms);
        EXPECT_EQ(answer.value().uri, uri);
    }
}

TEST_F(Routing, NothingIsAwaitedThatCannotComeOrCannotMatter) {
    route(caller("BORDER"), "", false);
    EXPECT_EQ(answer.value().basis, Basis::cell);
    route(caller("AWAY"));
    EXPECT_EQ(answer.value().associated.point, (LatLon{40.05, -75.005}));
    route(caller("", at(-70)));
    EXPECT_EQ(answer.value().basis, Basis::default_route);
}

TEST_F(Routing, AFixMustBeSureEnoughPlausibleAndRecent) {
    for (const auto& [location, basis] : {std::pair{at(-74.99, 165), Basis::position},
                                          {at(-74.99, 166), Basis::cell},
                                          {at(-74.99, 130, 68), Basis::cell},
                                          {at(-74.91), Basis::cell}}) {
        route(caller("BORDER", location));
        EXPECT_EQ(answer.value().basis, basis) << location;
    }
    const calls::CallPtr old = caller("BORDER", at(-74.99));
    clock.advance(11min);
    route(old);
    EXPECT_EQ(answer.value().basis, Basis::cell);
}

TEST_F(Routing, ALocationServerIsAwaitedUntilItsLastWord) {
    ScriptedLocator locator;
    calls.add_locator(locator);
    const calls::CallPtr call = caller("BORDER", at(-74.99, 900));
    route(call);
    add_location(call, at(-74.99, 800));
    clock.advance(1s);
    ASSERT_FALSE(answer);
    ASSERT_EQ(locator.attempts.size(), 1U);
    locator.attempts[0]({.location = location_from(at(-74.99))});
    clock.advance();
    EXPECT_EQ(answer.value().uri, "east");

    route(caller("BORDER"));
    locator.attempts.at(1)({.failure = calls::Failure::positioning_failed});
    clock.advance();
    EXPECT_EQ(answer.value().uri, "west");
}

TEST_F(Routing, ACallerWhoHasMovedIsRoutedOnTheNewLocation) {
    const calls::CallPtr call = caller("");
    offer(call, {at(-74.99, 10)});
    offer(call, {at(-75.01, 100)}, "again");
    EXPECT_EQ(answer.value().uri, "west");

    const calls::CallPtr reported = caller("", at(-74.99, 10));
    clock.advance(2min);
    offer(reported, {at(-75.01, 100)});
    EXPECT_EQ(answer.value().uri, "west");
}

TEST_F(Routing, TheRequestsLocationDisplacesNothingBetter) {
    const std::string address =
        R"({"method": "NEAD-DL2", "civic": {"country": "US", "RD": "Alder", "HNO": "12"}})";
    const CivicAddress civic = location_from(address).civic;
    for (const std::string& worse : {at(-74.99, 50), at(-70, 5)}) {
        EXPECT_EQ(offer(caller("", at(-74.99, 10)), {worse}).geodetic,
                  location_from(at(-74.99, 10)).geodetic);
    }
    for (const Location& both :
         {offer(caller("", address), {at(-74.99)}), offer(caller(""), {address, at(-74.99, 900)})}) {
        EXPECT_TRUE(both.geodetic);
        EXPECT_EQ(both.civic, civic);
        EXPECT_EQ(both.method, "NEAD-DL2");
    }
}

TEST_F(Routing, AHurriedRequestIsDecidedAtOnceAndOnlyOnce) {
    const calls::CallPtr call = caller("BORDER");
    const Task hurry = route(call).hurry;
    ASSERT_FALSE(answer);
    hurry();
    clock.advance();
    EXPECT_EQ(answer.value().uri, "west");

    // This one needs no fix, and is hurried both before and after it is stored.
    const calls::CallPtr decided = caller("AWAY");
    std::vector<std::string> answers;
    const auto controls = router.route(
        {.call_id = decided->id, .wait = 1h},
        [&](const calls::Route& chosen, const calls::Receipt&) { answers.push_back(chosen.uri); });
    controls.hurry();
    clock.advance();
    const auto stored = calls.find_by_id(decided->id)->route;
    controls.hurry();
    clock.advance(2s);
    EXPECT_EQ(answers, std::vector{stored->uri});
    EXPECT_EQ(calls.find_by_id(decided->id)->route, stored);
}

TEST_F(Routing, ACancelledRequestLendsNothing) {
    const calls::CallPtr call = caller("BORDER");
    route(call).cancel();
    add_location(call, at(-74.99));
    clock.advance(6s);
    EXPECT_FALSE(answer);
    EXPECT_EQ(calls.find_by_id(call->id)->identities.esrk, "");
}

TEST_F(Routing, ACallHasOneEsrkAndAnEmptyPoolStillRoutes) {
    const calls::CallPtr first = caller("", at(-74.99));
    for (const char* session : {"a", "a", "b"}) {
        route(first, session);
        EXPECT_EQ(answer.value().lent_esrk, "2025110100");
    }
    route(caller("", at(-74.99)));
    route(caller("", at(-74.99)));
    EXPECT_EQ(answer.value().uri + answer->lent_esrk, "east");
    EXPECT_EQ(alarms.active().size(), 1U);

    add_location(first, at(-75.05));
    route(first, "c");
    EXPECT_EQ(calls.find({.esrk = "2025110100"}), nullptr) << "the key is the other PSAP's";
    clock.advance(1min);
    route(caller("", at(-74.99)));
    EXPECT_EQ(answer.value().lent_esrk, "2025110100");
    EXPECT_TRUE(alarms.active().empty());
}

}  // namespace
}  // namespace haligate::kit
