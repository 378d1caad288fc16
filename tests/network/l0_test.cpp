#include "network/l0/l0.hpp"

#include "kit/checks.hpp"
#include "kit/fake_connection.hpp"
#include "kit/test_calls.hpp"
#include "network/l0/e2_server.hpp"

namespace haligate::network {
namespace {

using namespace std::chrono_literals;
using calls::Failure;
using calls::Want;

const Identities caller{.msisdn = "+12025550123", .esrk = "2025110100"};

L0Answer located(Identities whose = {}) {
    return {{.location = kit::location_from(R"({"geodetic": {"lat": 41, "lon": -88, "radius": 9}})"),
             .caller = std::move(whose)}};
}

struct ScriptedServer final : L0Server {
    void ask(const L0Question& question, Done done) override {
        questions.push_back(question);
        pending.push_back(std::move(done));
    }
    std::string address() const override { return "gmlc.example.test"; }
    void answer(L0Answer with) { std::exchange(pending.back(), {})(std::move(with)); }

    std::vector<L0Question> questions;
    std::vector<Done> pending;
};

class L0Search : public testing::Test, protected kit::TestCalls {
protected:
    L0Search() {
        calls.add_locator(l0);
        calls.use(l0);
    }

    L0Settings two_servers() {
        L0Settings settings{.most_requests = 2};
        for (ScriptedServer** slot : {&first, &second}) {
            auto server = std::make_unique<ScriptedServer>();
            *slot = server.get();
            settings.upstreams.push_back(
                {slot == &first ? "first" : "second", std::move(server), slot == &second});
        }
        return settings;
    }

    void bid(const calls::CallPtr& call, Want want = Want::fresh, Duration patience = 1min) {
        found.reset();
        calls.bid(call, want, patience, [this](const calls::Answer& answer) { found = answer; });
        clock.advance();
    }

    ScriptedServer* first = nullptr;
    ScriptedServer* second = nullptr;
    Alarms alarms;
    L0 l0{two_servers(), calls, clock, alarms};
    std::optional<calls::Answer> found;
};

TEST_F(L0Search, TheFirstServerIsAskedAloneAndEachByItsOwnKey) {
    const calls::CallPtr call = open(caller);
    bid(call);
    first->answer(located({.msisdn = "2025550123", .imsi = "001010123456789"}));
    clock.advance(1min);
    EXPECT_TRUE(found->is_fresh);
    EXPECT_EQ(found->call->identities.msisdn, caller.msisdn);
    EXPECT_EQ(found->call->identities.imsi, "001010123456789");
    EXPECT_EQ(first->questions.at(0).caller, Identities{.msisdn = caller.msisdn});
    EXPECT_TRUE(second->questions.empty());

    bid(call);
    first->answer({{.failure = Failure::unknown_subscriber}});
    EXPECT_EQ(second->questions.at(0).caller, Identities{.esrk = caller.esrk});
    EXPECT_TRUE(alarms.active().empty());
}

TEST_F(L0Search, ASilentServerIsJoinedByTheNextUnderTheSameDeadlineAndMayStillWin) {
    bid(open(caller));
    clock.advance(3999ms);
    EXPECT_TRUE(second->questions.empty());
    clock.advance(1ms);
    EXPECT_EQ(second->questions.at(0).timeout, 26s);
    second->answer({{.failure = Failure::unknown_subscriber}});
    EXPECT_FALSE(found);
    first->answer(located());
    EXPECT_TRUE(found->fix);
}

TEST_F(L0Search, AFailingServerHoldsAnAlarmAndDelaysNobodyUntilItRecovers) {
    const calls::CallPtr call = open(caller);
    bid(call);
    first->answer(L0Answer::fault(Failure::system, "connection refused"));
    second->answer({{.failure = Failure::unknown_subscriber}});
    EXPECT_EQ(found->failure, Failure::system);  // the first might have known the caller
    EXPECT_EQ(alarms.active().at(0).id, "l0.server.first");

    bid(call);
    ASSERT_EQ(second->questions.size(), 2U);
    second->answer(located());
    EXPECT_TRUE(found->fix);
    first->answer({{.failure = Failure::absent_subscriber}});
    EXPECT_TRUE(alarms.active().empty());
}

TEST_F(L0Search, APositionOfZerosIsNoFix) {
    bid(open(caller));
    first->answer({{.location = Location{.geodetic = Geodetic{Point{}}}}});
    ASSERT_EQ(second->questions.size(), 1U);
    second->answer({{.failure = Failure::unknown_subscriber}});
    EXPECT_EQ(found->failure, Failure::positioning_failed);
    EXPECT_FALSE(found->fix);
}

TEST_F(L0Search, AnAnswerAboutAnotherCallerIsNeverUsed) {
    bid(open(caller));
    first->answer(located({.msisdn = "12025550199"}));
    second->answer(located({.msisdn = "2025550199", .esrk = caller.esrk}));
    EXPECT_FALSE(found->fix);
    EXPECT_EQ(found->failure, Failure::unknown_subscriber);
}

TEST_F(L0Search, AForwardedQuestionKeepsItsWantAndLeavesNoCall) {
    bid(calls.unreported({.msisdn = caller.esrk, .esrk = caller.esrk}), Want::initial, 2s);
    EXPECT_EQ(first->questions.at(0).caller, Identities{.esrk = caller.esrk});
    EXPECT_EQ(first->questions.at(0).want, Want::initial);
    EXPECT_EQ(first->questions.at(0).allowance(), 2s);
    first->answer(located({.msisdn = "2025550123"}));
    EXPECT_EQ(found->call->identities.msisdn, "2025550123");
    EXPECT_TRUE(found->fix);
    EXPECT_EQ(calls.size(), 0U);
    EXPECT_TRUE(store.stored.empty());
    EXPECT_FALSE(calls.unreported({.esrd = "2025550150"}));
}

TEST_F(L0Search, RequestsAreBounded) {
    for (int i = 0; i < 3; ++i) {
        bid(calls.unreported(caller));
    }
    EXPECT_EQ(found->failure, Failure::congestion);
    first->answer(located());
    bid(calls.unreported(caller));
    EXPECT_EQ(first->questions.size(), 3U);
}

class L0OverE2 : public testing::Test {
protected:
    void connect() {
        connection.closed = false;
        session = std::exchange(factory, {})(connection);
        session->on_open();
    }

    void ask(const char* number) {
        server.ask({{.msisdn = number}, Want::fresh, 5s},
                   [this, number](L0Answer answer) { answers.insert_or_assign(number, std::move(answer)); });
    }

    std::vector<e2::Message> sent() {
        e2::Framer framer(dialect.wire);
        framer.add(std::exchange(connection.sent, {}));
        std::vector<e2::Message> messages;
        Losses losses;
        while (const auto package = framer.next()) {
            messages.push_back(e2::decode(*package, dialect.wire, losses));
        }
        return messages;
    }

    void reply(const e2::Message& to, e2::Body body) {
        session->on_data(e2::encode({to.transaction_id, to.invoke_id, std::move(body)}, dialect.wire));
    }

    kit::ManualScheduler clock;
    Alarms alarms;
    e2::Dialect dialect;
    kit::FakeConnection connection{clock};
    net::HandlerFactory factory;
    std::function<void(std::string_view)> refuse;
    std::shared_ptr<net::StreamHandler> session;
    std::map<std::string, L0Answer> answers;
    E2Server server{{"gmlc", "", "LRF", dialect},
                    clock,
                    [this](auto made, auto failed) {
                        factory = std::move(made);
                        refuse = std::move(failed);
                    },
                    alarms};
};

TEST_F(L0OverE2, TransactionsOverlapAndEachFailureKeepsItsMeaning) {
    const std::vector<std::pair<e2::Body, Failure>> cases{
        {e2::Response{e2::Result::not_available}, Failure::positioning_failed},
        {e2::Response{e2::Result::disconnected}, Failure::absent_subscriber},
        {e2::Response{e2::Result::inactive}, Failure::unknown_subscriber},
        {e2::Response{e2::Result::unresponsive}, Failure::absent_subscriber},
        {e2::Response{e2::Result::refused}, Failure::refused},
        {e2::Error::unrecognized_key, Failure::unknown_subscriber},
        {e2::Error::unauthorized_request, Failure::refused},
        {e2::Error::system_failure, Failure::system},
        {e2::Reject::unknown_operation, Failure::system},
        {e2::Abort::no_resources, Failure::congestion}};
    server.start();
    connect();
    reply(sent().at(0), e2::Response{e2::Result::test});
    for (const auto& [body, failure] : cases) {
        answers.clear();
        ask("2025550101");
        ask("2025550102");
        const std::vector<e2::Message> requests = sent();
        reply(requests.at(1), body);
        EXPECT_EQ(answers.at("2025550102").result.failure, failure);
        EXPECT_EQ(answers.size(), 1U);
        clock.advance(5s);
        reply(requests.at(0), body);
        EXPECT_EQ(answers.at("2025550101").result.failure, Failure::timeout);
    }
}

TEST_F(L0OverE2, ADeadLinkIsNoticedAndAQuestionDialsItAtOnce) {
    server.start();
    connect();
    reply(sent().at(0), e2::Response{e2::Result::test});
    clock.advance(dialect.wire.heartbeat_interval + 9s);
    EXPECT_EQ(std::get<e2::Request>(sent().at(0).body).type, e2::RequestType::test);
    ask("2025550101");
    clock.advance(1s);
    ASSERT_TRUE(connection.closed);
    session->on_close("closed");
    EXPECT_EQ(answers.at("2025550101").result.failure, Failure::system);
    EXPECT_TRUE(kit::contains(alarms.active().at(0).cause, "heartbeat"));

    ask("2025550102");
    std::exchange(refuse, {})("connection refused");
    EXPECT_EQ(answers.at("2025550102").cause, "connection refused");

    sent();
    ask("2025550103");
    connect();
    const std::vector<e2::Message> requests = sent();
    EXPECT_EQ(std::get<e2::Request>(requests.at(0).body).callback, "2025550103");
    reply(requests.at(1), e2::Response{e2::Result::test});
    EXPECT_TRUE(alarms.active().empty());
}

}  // namespace
}  // namespace haligate::network
