#include <set>

#include "calls/cluster.hpp"
#include "calls/route.hpp"
#include "kit/checks.hpp"
#include "kit/test_calls.hpp"

namespace haligate::calls {
namespace {

using namespace std::chrono_literals;

std::string on_floor(const std::string& floor) {
    return R"({"civic": {"RD": "Alder", "FLR": ")" + floor + "\"}}";
}

std::string floor_of(const CallPtr& call) {
    return call && call->latest ? std::string(call->latest->location.civic.get(CivicField::FLR)) : "none";
}

/// A node whose changes reach another only when the test carries them.
class Node final : public Cluster, public kit::TestCalls {
public:
    Node() { calls.use(*this); }

    std::vector<Cluster::Node> nodes() const override { return {{"this", true, is_present}}; }
    void replicate_to(Replica given) override { replica = std::move(given); }
    bool has_unsent(const std::string& id) const override { return unsent.contains(id); }
    void answer(std::string /*topic*/, Handler given) override { handler = std::move(given); }
    bool may_lend(std::string_view /*esrk*/) const override { return true; }

    void ask(std::string /*topic*/, std::string question, Duration /*limit*/, Reply done) override {
        other != nullptr ? other->handler(question, done) : done("");
    }

    void hear_of(const CallPtr& call, Duration age = {}) const { replica.take_in({{call->id, call, age}}); }
    CallPtr held(const CallPtr& call) const { return calls.find_by_id(call->id); }

    Replica replica;
    Handler handler;
    std::set<std::string> unsent;
    Node* other = nullptr;
    bool is_present = true;
};

class Replicas : public testing::Test {
protected:
    void advance(Duration by) {
        a.clock.advance(by);
        b.clock.advance(by);
    }

    CallPtr open_on_both(Identities identities, const std::string& location = "{}") {
        CallPtr call = a.open(std::move(identities), location);
        b.hear_of(call);
        return call;
    }

    Node a;
    Node b;
};

TEST_F(Replicas, OnlyTheNodeThatMadeAChangeActsOnItForAll) {
    std::vector<Event> anywhere;
    int own = 0;
    b.calls.observe([&](Event event, const CallPtr&) { anywhere.push_back(event); });
    b.calls.observe_own([&](Event, const CallPtr&) { ++own; });
    const CallPtr call = open_on_both({.msisdn = "2025550123"});
    const CallPtr located = a.add_location(call, on_floor("4"));
    b.hear_of(located);
    b.hear_of(located);
    b.replica.take_in({{call->id}});
    EXPECT_EQ(anywhere, (std::vector{Event::opened, Event::located, Event::released}));
    EXPECT_EQ(own, 0);
    EXPECT_TRUE(b.store.stored.empty()) << "nothing is written back";
}

TEST_F(Replicas, PressureAloneFromAnotherNodeEndsNoWaitForAFreshFix) {
    kit::ScriptedLocator locator;
    b.calls.add_locator(locator);
    const CallPtr call = open_on_both({.msisdn = "2025550123"}, on_floor("4"));
    std::string told;
    b.calls.bid(call, Want::fresh, 30s, [&](const Answer& answer) { told = floor_of(answer.call); });
    advance(1s);
    b.hear_of(a.add_location(call, R"({"pressure": 99000})"));
    EXPECT_EQ(told, "");
    b.hear_of(a.add_location(call, on_floor("5")));
    EXPECT_EQ(told, "5");
}

TEST_F(Replicas, ChangesMadeApartAreJoinedTheSameWayOnEitherNode) {
    const CallPtr call = open_on_both({.msisdn = "2025550123", .esrk = "2025110100"}, on_floor("1"));
    advance(1s);
    a.calls.update(call->id,
                   {.identities = {.imsi = "001010123456789"},
                    .location = kit::location_from(on_floor("2")),
                    .amend =
                        [](Call& moved) {
                            moved.serving_node = {"slg", "mme2"};
                            moved.report_digests = {"second", "handover"};
                        }},
                   {});
    a.open({.msisdn = "2025550199", .esrk = "2025110100"});
    advance(1s);
    const CallPtr at_a = a.held(call);
    b.calls.update(call->id, {.amend = [](Call& stale) { stale.report_digests = {"first", "second"}; }}, {});
    const CallPtr at_b = b.add_location(call, on_floor("3"));
    a.unsent = b.unsent = {call->id};
    a.hear_of(at_b);
    b.hear_of(at_a);
    for (const Node* node : {&a, &b}) {
        const CallPtr joined = node->held(call);
        EXPECT_EQ(floor_of(joined), "3");
        EXPECT_EQ(joined->initial->location.civic.get(CivicField::FLR), "1");
        EXPECT_EQ(joined->identities.imsi, "001010123456789");
        EXPECT_EQ(joined->identities.esrk, "") << "it has passed to another caller";
        EXPECT_EQ(joined->serving_node.name, "mme2");
        EXPECT_GT(joined->revision, std::max(at_a->revision, at_b->revision));
        EXPECT_EQ(node->store.stored.at(call->id), joined);
    }
}

TEST_F(Replicas, ALaterFixDoesNotUndoANewRoute) {
    const auto route = [&](const CallPtr& call, const std::string& esrk) {
        const auto chosen = std::make_shared<const Route>(Route{.lent_esrk = esrk, .decided = a.clock.now()});
        a.calls.update(call->id,
                       {.identities = {.esrk = esrk}, .amend = [&](Call& routed) { routed.route = chosen; }},
                       {});
        advance(1s);
        return a.held(call);
    };
    const CallPtr call = route(a.open({.msisdn = "2025550123"}), "2025110100");
    b.hear_of(call);
    const CallPtr rerouted = route(call, "2025110200");
    b.add_location(call, on_floor("3"));
    b.hear_of(rerouted);  // of the same revision, as after a failover
    EXPECT_EQ(floor_of(b.calls.find({.esrk = "2025110200"})), "3");
    EXPECT_EQ(b.calls.find({.esrk = "2025110100"}), nullptr);
}

TEST_F(Replicas, AReleaseThatCameWhileOutOfTouchEndsItsCallButNotTheNext) {
    const CallPtr ended = a.open({.msisdn = "2025550123"});
    advance(1s);
    b.is_present = false;
    for (const char* number : {"2025550123", "2025550124"}) {
        b.calls.report(Trigger::release, {.identities = {.msisdn = number}}, {});
    }
    advance(1s);
    const CallPtr redial = a.open({.msisdn = "2025550124"});
    b.replica.take_in({{ended->id, ended}, {redial->id, redial}});
    EXPECT_EQ(b.held(ended), nullptr);
    EXPECT_NE(b.held(redial), nullptr);
}

TEST_F(Replicas, ARebidFollowsAHandoverThatAnotherNodeWasToldOf) {
    kit::ScriptedLocator locator;
    b.calls.add_locator(locator);
    const CallPtr call = open_on_both({.msisdn = "2025550123"}, on_floor("1"));
    std::string told;
    b.calls.bid(call, Want::fresh, 30s, [&](const Answer& answer) { told = floor_of(answer.call); });
    a.calls.update(call->id, {.amend = [](Call& moved) { moved.serving_node = {"slg", "mme2"}; }}, {});
    b.hear_of(a.held(call));
    ASSERT_EQ(locator.attempts.size(), 2U);
    locator.attempts[0]({.failure = Failure::unknown_subscriber});
    locator.attempts[1]({kit::location_from(on_floor("2"))});
    EXPECT_EQ(told, "2");
}

TEST_F(Replicas, OfTwoCallsOpenedApartTheLaterHasTheKeys) {
    const Identities keys{.msisdn = "2025550123", .esrk = "2025110100"};
    const CallPtr first = a.open(keys, on_floor("1"));
    advance(1s);
    const CallPtr second = b.open(keys, on_floor("2"));
    a.hear_of(second);
    b.hear_of(first);
    for (const Node* node : {&a, &b}) {
        EXPECT_EQ(floor_of(node->calls.find({.esrk = keys.esrk})), "2");
        EXPECT_EQ(floor_of(node->calls.find({.msisdn = keys.msisdn})), "2");
        node->replica.take_in({{second->id}});
        EXPECT_EQ(floor_of(node->calls.find({.esrk = keys.esrk})), "none");
    }
}

TEST_F(Replicas, AReleaseThatIsStillUnsentOutlastsAnotherNodesFix) {
    const CallPtr call = open_on_both({.msisdn = "2025550123"});
    b.calls.release(call->id, {});
    b.unsent = {call->id};
    b.hear_of(a.add_location(call, on_floor("4")));
    EXPECT_EQ(b.held(call), nullptr);
}

TEST_F(Replicas, ANodeWhoseClockIsWrongNeitherEndsCallsNorIgnoresFixes) {
    for (const Duration error : {Duration(30h), Duration(-30h)}) {
        Node wrong;
        wrong.clock.start += error;
        const CallPtr call = a.open({.msisdn = "2025550123"}, on_floor("1"));
        wrong.hear_of(call, 1h);
        wrong.clock.advance(2h);
        EXPECT_EQ(floor_of(wrong.add_location(call, on_floor("2"))), "2");
        const CallPtr untouched = a.open({.msisdn = "2025550124"});
        wrong.hear_of(untouched, 3h);
        wrong.clock.advance(59min);
        EXPECT_NE(wrong.held(untouched), nullptr);
        wrong.clock.advance(2min);
        EXPECT_EQ(wrong.held(untouched), nullptr);
    }
}

TEST_F(Replicas, ARebidGoesToTheNodeThatHasALinkAndItsFailureComesBack) {
    kit::ScriptedLocator locator;
    CallPtr call = a.open({.msisdn = "2025550123"}, on_floor("1"));
    a.calls.update(call->id, {.amend = [](Call& served) { served.serving_node = {"slg", "mme1"}; }}, {});
    call = a.held(call);
    b.hear_of(call);
    b.other = &a;
    std::vector<Failure> failures;
    const auto rebid = [&] {
        b.calls.bid(call, Want::fresh, 30s,
                    [&](const Answer& answer) { failures.push_back(answer.failure); });
    };
    rebid();
    a.calls.add_locator(locator);
    rebid();
    rebid();
    ASSERT_EQ(locator.attempts.size(), 1U);
    locator.attempts[0]({.failure = Failure::absent_subscriber});
    EXPECT_EQ(failures,
              (std::vector{Failure::system, Failure::absent_subscriber, Failure::absent_subscriber}));
}

TEST(ClockStep, EndsNoCallAndShutsOutNoFix) {
    for (const Duration step : {Duration(72h), Duration(-72h)}) {
        kit::TestCalls lone;
        const CallPtr call = lone.open({.msisdn = "2025550123"}, on_floor("1"));
        lone.clock.start += step;
        lone.clock.advance(1h);
        EXPECT_EQ(lone.store.stored.at(call->id)->expires, lone.clock.now() + 3h)
            << "for a restart, and PSAPs";
        EXPECT_EQ(floor_of(lone.add_location(call, on_floor("2"))), "2");
        lone.clock.advance(4h - 2s);
        EXPECT_EQ(lone.calls.size(), 1U);
        lone.clock.advance(4s);
        EXPECT_EQ(lone.calls.size(), 0U);
    }
}

}  // namespace
}  // namespace haligate::calls
