#include "network/lcs/core_calls.hpp"

#include <gtest/gtest.h>

#include "kit/test_calls.hpp"

namespace haligate::network {
namespace {

using namespace std::chrono_literals;
using calls::Failure;
using lcs::Event;
using Verdict = CoreCalls::Verdict;

const Identities caller{.imsi = "001010123456789"};

lcs::Estimate at(double lat, Duration age = {}) {
    return {{.geodetic = Geodetic{Circle{{lat, -88}, 20}, {}, 68}}, age};
}

/// Also the locator, whose attempts the test answers.
struct CoreReports : testing::Test, calls::Locator {
    CoreReports() {
        test.calls.add_locator(*this);
        test.calls.observe([this](calls::Event, const calls::CallPtr&) { ++events; });
    }

    bool can_locate(const calls::Call& /*call*/) const override { return true; }
    void locate(const calls::CallPtr& asked, std::function<void(Result)> done) override {
        answer = core.await(asked, std::move(done));
    }

    void send(Event event, lcs::Estimate estimate, const std::string& from = "mme1",
              const std::string& to = "") {
        verdict.reset();
        core.take({event, caller, std::move(estimate)}, {slg_face, from}, {slg_face, to.empty() ? from : to},
                  {}, [this](Verdict given) { verdict = given; });
    }

    void rebid() {
        test.calls.bid(call(), calls::Want::fresh, 1min, [this](const calls::Answer& given) {
            failure = given.failure;
            shown = given.fix;
        });
    }

    calls::CallPtr call() const { return test.calls.find(caller); }
    double latitude() const { return std::get<Circle>(call()->latest->location.geodetic->shape).centre.lat; }

    kit::TestCalls test;
    CoreCalls core{{.distribution = Distribution::normal}, test.calls, test.clock};
    CoreCalls::Answered answer;
    std::optional<Verdict> verdict;
    std::optional<Failure> failure;
    calls::FixPtr shown;
    int events = 0;
};

TEST_F(CoreReports, AReportAndItsRepeatAreAnsweredOnlyOnceDurable) {
    for (int round = 0; round < 2; ++round) {
        send(Event::origination, at(41));
        EXPECT_FALSE(verdict);
        test.clock.advance();
        EXPECT_EQ(verdict, Verdict::accepted);
    }
    test.store.works = false;
    send(Event::handover, at(42), "mme1", "mme2");
    test.clock.advance();
    EXPECT_EQ(verdict, Verdict::not_stored);
    EXPECT_EQ(latitude(), 42);
}

TEST_F(CoreReports, ARepeatChangesNothingWhateverCameBetween) {
    send(Event::origination, at(41));
    send(Event::handover, at(42), "mme1", "mme2");
    send(Event::delayed, at(43), "mme2");
    const calls::CallPtr before = call();
    test.clock.advance(70s);
    send(Event::origination, at(41, 1min));
    send(Event::handover, at(42), "mme1", "mme2");
    EXPECT_EQ(call()->latest, before->latest);
    EXPECT_EQ(call()->serving_node.name, "mme2");
    EXPECT_EQ(events, 3);
}

TEST_F(CoreReports, AHeldFixThatComesBackWithAnAgeKeepsItsTime) {
    send(Event::origination, at(41, 2min));
    const calls::FixPtr first = call()->latest;
    EXPECT_EQ(first->location.time, test.clock.now() - 2min);
    EXPECT_EQ(first->location.geodetic->confidence, 90);
    test.clock.advance(40s);
    rebid();
    answer({at(41, 2min)}, {});
    EXPECT_EQ(call()->latest, first);
    rebid();
    answer({at(41)}, {});
    EXPECT_EQ(call()->latest->location.time, test.clock.now()) << "measured again, in the same place";
}

TEST_F(CoreReports, TheServingNodeFollowsHandoversToAndFroFromEitherSide) {
    send(Event::origination, {});
    for (const bool by_target : {false, true}) {
        for (const auto& [from, to] :
             {std::pair{"mme1", "mme2"}, {"mme2", "mme1"}, {"mme1", "mme2"}, {"mme2", "mme1"}}) {
            send(Event::handover, {}, by_target ? to : from, to);
            EXPECT_EQ(call()->serving_node.name, to);
        }
    }
}

TEST_F(CoreReports, ALaterOriginationIsANewCallThatShowsNothingOfTheOld) {
    send(Event::origination, at(41));
    const std::string first = call()->id;
    test.clock.advance(20min);
    send(Event::origination, {});
    EXPECT_NE(call()->id, first);
    EXPECT_FALSE(call()->is_located());
}

TEST_F(CoreReports, OnlyAnEmergencyOpensACall) {
    send(Event::other, at(41));
    EXPECT_EQ(verdict, Verdict::no_call);
    send(Event::release, at(41));
    EXPECT_EQ(verdict, Verdict::accepted);
    EXPECT_EQ(test.calls.size(), 0U);
}

TEST_F(CoreReports, AFixAfterTheTimeLimitStillReachesTheCall) {
    send(Event::origination, at(41));
    rebid();
    test.clock.advance(30s);
    EXPECT_EQ(failure, Failure::timeout);
    lcs::Estimate late = at(42);
    late.cell = {"001", "01", "", "00000ab"};
    answer({late}, {});
    EXPECT_EQ(latitude(), 42);
    EXPECT_TRUE(call()->latest->is_final);
    EXPECT_EQ(call()->identities.cell, "0010100000AB");
}

TEST_F(CoreReports, AFailureReachesTheBidAndKeepsThePressure) {
    send(Event::origination, at(41));
    rebid();
    answer({{{.pressure = Pressure{99'000}}}, lcs::Failure::positioning_failed}, {});
    EXPECT_EQ(failure, Failure::positioning_failed);
    EXPECT_EQ(shown->location.pressure, Pressure{99'000});
}

TEST_F(CoreReports, AHandoverTakesAWaitingBidToTheNewNode) {
    send(Event::origination, at(41));
    test.clock.advance();
    rebid();
    const CoreCalls::Answered old_node = std::exchange(answer, {});
    send(Event::handover, {}, "mme1", "mme2");
    test.clock.advance();
    old_node({.failure = lcs::Failure::unknown_subscriber}, {});
    EXPECT_FALSE(failure);
    ASSERT_TRUE(answer);
    answer({at(42)}, {});
    EXPECT_EQ(failure, Failure::none);
    EXPECT_EQ(latitude(), 42);

    answer = {};
    send(Event::handover, {}, "mme2", "mme3");
    test.clock.advance();
    EXPECT_FALSE(answer) << "nothing was being asked";
}

}  // namespace
}  // namespace haligate::network
