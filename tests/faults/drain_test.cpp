#include <deque>

#include <fmt/core.h>

#include "faults/undisturbed.hpp"
#include "kit/http2_frames.hpp"
#include "kit/requests.hpp"
#include "kit/watching.hpp"
#include "lab/core/mme.hpp"

namespace haligate::kit {
namespace {

/// Longer than any test's patience, so that a drain which ends has not merely run out of time.
constexpr std::string_view patient = "drain_timeout = '10m'\n";

std::string pushing_to(const RawListener& psap) {
    return fmt::format(
        "mlp.client = [{{ id = 'psap', password = 'pw', push = {{ url = 'http://{}/', timeout = '9m' }} "
        "}}]\n",
        psap.address());
}

bool is_listening(const std::string& address) {
    return error_of([&] { const RawSocket trial(address); }).empty();
}

TEST(Drain, UnderLoadLosesNoCallAndGivesNoWrongAnswer) {
    RunningGateway gateway({std::string(patient)});
    CallLoad load({gateway});
    constexpr int rounds = 3;
    for (int round = 0; round < rounds; ++round) {
        load.await_calls(50);
        EXPECT_EQ(gateway.process().stop(), 0);
        gateway.restart();
    }
    load.await_calls(20);
    const CallLoad::Tally tally = load.finish();
    EXPECT_EQ(tally.lost + tally.not_durable + tally.wrong + tally.denied, 0) << tally.text();
    // A client that connects at the very moment when a listener closes is reset.
    EXPECT_LE(tally.unanswered, rounds * CallLoad::Options().threads) << tally.text();
    fmt::print("{}\n", tally.text());
}

TEST(Drain, AnswersWaitingBidsWithWhatIsHeldOnEveryFace) {
    RunningGateway gateway({std::string(patient) +
                            "e2.update_wait = '9m'\nheld = { dispatch_wait = '9m', default_wait = '9m' }\n"
                            "mlp = { default_wait = '9m', max_wait = '9m' }\nslg.timeout = '9m'"});
    lab::Mme mme({{.endpoint = net::Endpoint::parse(gateway.address("slg")), .timeout = patience}});
    mme.answer_with({.is_silent = true});
    ASSERT_TRUE(mme.report({lcs::Event::origination,
                            {.msisdn = "+" + msisdn_of(7)},
                            {{.civic = {{CivicField::HNO, "7"}}}}})
                    .is_accepted);
    const std::string unlocated =
        net::Url::parse(gateway.open_call(call_json(8, false))["held_uri"].text()).target;

    RawSocket ali(gateway.address("e2"));
    RawSocket mlp(gateway.address("mlp"));
    RawSocket held(gateway.address("held"));
    RawSocket http2(gateway.address("held"));
    ali.send(e2_bid(7, e2::RequestType::updated_or_last_known));
    mlp.send(mlp_bid(7, "CURRENT_OR_LAST"));
    held.send(held_bid(7, "emergencyDispatch"));
    http2.send(h2::preface() + h2::request(1, unlocated));
    ASSERT_TRUE(eventually([&] { return metric(gateway, "haligate_waiting_bids") == 4; }));
    EXPECT_EQ(gateway.process().stop(), 0);

    const auto answer = std::get<e2::Response>(receive_e2(ali).value_or(e2::Message()).body);
    EXPECT_EQ(answer.result, e2::Result::last_known);
    EXPECT_TRUE(locates(answer.location_description, 7));
    EXPECT_TRUE(locates(mlp.receive_all(), 7));
    EXPECT_TRUE(locates(held.receive_all(), 7));
    const std::string frames = http2.receive_all();
    EXPECT_TRUE(contains(frames, "locationUnknown"));
    EXPECT_FALSE(h2::frames_of(h2::goaway, frames).empty());
}

TEST(Drain, IdleAndSilentConnectionsDoNotHoldItUp) {
    RunningGateway gateway({std::string(patient)});
    std::deque<RawSocket> peers;
    for (const char* face : {"e2", "mlp", "held", "intake", "nq", "slg", "np", "portal", "admin"}) {
        peers.emplace_back(gateway.address(face));
    }
    peers.emplace_back(gateway.address("held")).send("GET / HT");
    EXPECT_EQ(gateway.process().stop(), 0);
}

TEST(Drain, IsUnreadyAndTakesNoConnectionWhileItDeliversQueuedPushes) {
    const RawListener psap;
    RunningGateway gateway({std::string(patient) + pushing_to(psap)});
    gateway.release(gateway.open_call(call_json(1)));
    auto push = psap.accept();
    EXPECT_TRUE(contains(push->receive_until("</emerep>"), "EME_ORG"));

    kill(gateway.process().id(), SIGTERM);
    EXPECT_TRUE(eventually(
        [&] { return !is_listening(gateway.address("intake")) && !is_listening(gateway.address("e2")); }));
    EXPECT_EQ(net::fetch(gateway.address("admin") + "/readyz").status, 503);
    EXPECT_EQ(net::fetch(gateway.address("portal") + "/login").status, 503);

    constexpr std::string_view taken = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
    push->send(taken);
    push = psap.accept();
    EXPECT_TRUE(contains(push->receive_until("</emerep>"), "EME_REL"));
    push->send(taken);
    EXPECT_EQ(gateway.process().wait(), 0);
}

TEST(Drain, EndsAtItsLimitOrOnASecondSignal) {
    for (const bool signals_again : {false, true}) {
        const RawListener hanging;
        RunningGateway gateway(
            {std::string(signals_again ? patient : "drain_timeout = '200ms'\n") + pushing_to(hanging)});
        gateway.open_call(call_json(1));
        const auto push = hanging.accept();
        kill(gateway.process().id(), SIGTERM);
        ASSERT_TRUE(eventually([&] { return !is_listening(gateway.address("intake")); }));
        EXPECT_EQ(signals_again ? gateway.process().stop(SIGINT) : gateway.process().wait(), 0);
        EXPECT_EQ(contains(gateway.process().err(), "drain_timeout passed"), !signals_again);
    }
}

}  // namespace
}  // namespace haligate::kit
