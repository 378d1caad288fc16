#include <filesystem>
#include <future>

#include "kit/sip_text.hpp"
#include "kit/web_user.hpp"
#include "lab/core/mme.hpp"
#include "nodes/pair.hpp"

namespace haligate::kit {
namespace {

const std::string patient = "calls.locate_on_start = false\ne2.update_wait = '1m'\ne2.initial_wait = '1m'\n";

std::string ask_e2(const RunningGateway& node, std::vector<std::string> keys, const char* type = "initial") {
    keys.insert(keys.begin(), {"query", "e2", node.address("e2"), "--type", type});
    return haligate(keys).out;
}

class TwoNodes : public testing::Test {
protected:
    std::string url = Postgres::fresh_url();
    RunningGateway a{{.config = patient, .store = url}};
    RunningGateway b{{.config = patient, .store = url}};
};

TEST_F(TwoNodes, EitherAnswersAtOnceForWhatTheOtherAcknowledged) {
    for (int round = 0; round < 40; ++round) {
        const RunningGateway& one = round % 2 == 0 ? a : b;
        const RunningGateway& other = round % 2 == 0 ? b : a;
        const json::Value call = one.open_call(call_at(std::to_string(2025550100 + round), "1"));
        ASSERT_EQ(floor_at(other, call), "1");
        other.add_location(call, at_floor("2"));
        ASSERT_EQ(floor_at(one, call), "2");
        one.release(call);
        ASSERT_EQ(floor_at(other, call), "none");
    }
}

TEST_F(TwoNodes, EveryFaceAnswersAndAReusedEsrkNeverShowsItsLastCaller) {
    a.open_call(call_at("2025550123", "4", "2025110100"));
    EXPECT_TRUE(contains(ask_e2(b, {"--esrk", "2025110100"}), "FLR 4"));
    EXPECT_TRUE(
        contains(haligate({"query", "mlp", b.address("mlp"), "--msisdn", "12025550123"}).out, "Alder"));
    const json::Value next = b.open_call(call_at("2025550124", "9", "2025110100"));
    EXPECT_TRUE(contains(ask_e2(a, {"--esrk", "2025110100"}), "FLR 9"));
    a.release(next);
    EXPECT_FALSE(contains(ask_e2(b, {"--esrk", "2025110100"}), "Alder"));
}

TEST_F(TwoNodes, AFixAtOneWakesWaitersAndSubscribersAtTheOther) {
    const json::Value call = a.open_call(R"({"msisdn": "2025550123"})");
    auto bid = std::async([&] { return ask_e2(b, {"--msisdn", "2025550123"}); });
    ASSERT_TRUE(eventually([&] { return metric(b, "haligate_waiting_bids") == 1; }));
    RawSocket psap(b.address("sip"));
    psap.send(sip_request("SUBSCRIBE", "sip:" + token_of(call) + '@' + b.address("sip"), "s1",
                          "Event: presence\r\nExpires: 600\r\n"));
    const auto await_notify = [&](const std::string& text) {
        for (std::string message; message.find(text) == std::string::npos;) {
            message = receive_sip(psap);
            if (message.starts_with("NOTIFY")) {
                const std::size_t headers = message.find("\r\n");
                psap.send("SIP/2.0 200 OK" +
                          message.substr(headers, message.find("Content-", headers) - headers) +
                          "Content-Length: 0\r\n\r\n");
            }
        }
    };
    await_notify("NOTIFY ");

    a.add_location(call, at_floor("7"));
    EXPECT_TRUE(contains(bid.get(), "FLR 7"));
    await_notify("FLR>7<");
    a.release(call);
    await_notify("terminated");
}

TEST_F(TwoNodes, ARebidReachesAnMmeThatOnlyTheOtherNodeHasALinkTo) {
    const auto on_floor = [](const std::string& floor) {
        return lcs::Estimate{{.civic = {{CivicField::RD, "Alder"}, {CivicField::FLR, floor}}}};
    };
    lab::Mme mme({{.endpoint = net::Endpoint::parse(a.address("slg")), .timeout = patience}});
    ASSERT_TRUE(mme.report({lcs::Event::origination, {"+12025550123", "001010123456789"}, on_floor("4")})
                    .is_accepted);
    mme.answer_with({{on_floor("5")}});
    EXPECT_TRUE(contains(ask_e2(b, {"--msisdn", "2025550123"}, "updated"), "FLR 5"));
    EXPECT_EQ(mme.requests(), 1U);

    mme.answer_with({{.failure = lcs::Failure::absent_subscriber}});
    EXPECT_EQ(ask_e2(b, {"--msisdn", "2025550123"}, "updated").substr(0, 60),
              ask_e2(a, {"--msisdn", "2025550123"}, "updated").substr(0, 60));
    EXPECT_EQ(mme.requests(), 3U);
}

TEST_F(TwoNodes, ANewNodeStartsWithEveryCallAndOneThatLeavesIsNotMissed) {
    const json::Value call = a.open_call(call_at("2025550123", "4"));
    // As if the database's clock had been stepped.
    Postgres::sql(url, "UPDATE haligate_calls.calls SET written = written - interval '3 days'");
    RunningGateway c({.store = url});
    EXPECT_EQ(floor_at(c, call), "4");
    EXPECT_EQ(listed_nodes(url).items().size(), 3U);
    EXPECT_EQ(c.process().stop(), 0);
    EXPECT_EQ(listed_nodes(url).items().size(), 2U);
}

TEST_F(TwoNodes, ACopyOfARunningNodesFolderIsRefused) {
    const TemporaryFolder copy;
    std::filesystem::copy_file(a.data_folder() + "/node", copy.path() + "/node");
    const Outcome twin = haligate({"serve", "--lab", "--any-ports", "--store", url, "--data", copy.path()});
    EXPECT_EQ(twin.status, 1);
    EXPECT_TRUE(contains(twin.err, "another node is running as"));
}

TEST(Nodes, TheConsoleTellsASilentNodeFromALostDatabase) {
    Postgres database;
    const RunningGateway a({.store = database.url()});
    RunningGateway b({.store = database.url()});
    WebUser admin(a.address("admin"));
    admin.log_in("admin");
    const auto name_of = [](const RunningGateway& node) {
        return std::string(trim(read_file(node.data_folder() + "/node")));
    };
    const auto comes_to_show = [&](const std::string& text) {
        return eventually([&] { return static_cast<bool>(contains(admin.get("/overview").body, text)); });
    };
    EXPECT_TRUE(comes_to_show("In step</span> " + name_of(a) + " (this one)"));
    EXPECT_TRUE(comes_to_show("In step</span> " + name_of(b) + "</p>"));
    EXPECT_TRUE(comes_to_show("of node <b>" + name_of(a)));
    kill(b.process().id(), SIGSTOP);
    EXPECT_TRUE(comes_to_show("Absent</span> " + name_of(b)));
    EXPECT_TRUE(comes_to_show("<b>1</b> Alarm<"));
    kill(b.process().id(), SIGCONT);
    EXPECT_TRUE(comes_to_show("In step</span> " + name_of(b)));
    database.stop();
    EXPECT_TRUE(comes_to_show("Cut off</span> " + name_of(a)));
    EXPECT_TRUE(comes_to_show("Unknown</span> " + name_of(b)));
}

TEST(Nodes, GoOnWithoutTheDatabaseEvenThroughACrashAndCatchUp) {
    Postgres database;
    RunningGateway a({.store = database.url()});
    RunningGateway b({.store = database.url()});
    const json::Value seen = a.open_call(call_at("2025550101", "1"));
    const json::Value ending = a.open_call(call_at("2025550102", "2"));
    database.stop();
    ASSERT_TRUE(eventually([&] { return has_alarm(a, "store.calls") && has_alarm(b, "store.calls"); }));

    EXPECT_EQ(floor_at(b, seen), "1");
    b.add_location(seen, at_floor("11"));
    b.release(ending);
    a.add_location(ending, at_floor("22"));
    const json::Value at_a = a.open_call(call_at("2025550103", "3"));
    const json::Value at_b = b.open_call(call_at("2025550104", "4"));
    b.restart();
    EXPECT_EQ(floor_at(b, at_b), "4");

    database.start();
    for (const RunningGateway* node : {&a, &b}) {
        EXPECT_TRUE(eventually([&] {
            return floor_at(*node, at_a) + floor_at(*node, at_b) + floor_at(*node, seen) +
                       floor_at(*node, ending) ==
                   "3411none";
        }));
        EXPECT_TRUE(eventually([&] { return !has_alarm(*node, ""); }));
        EXPECT_TRUE(eventually([&] { return !std::filesystem::exists(node->data_folder() + "/unsent.db"); }));
    }
}

TEST(Nodes, PutBackWhatAPromotedStandbyHadMissed) {
    Postgres primary;
    const auto standby = primary.make_standby();
    const RunningGateway a({.store = Postgres::url_of({&primary, standby.get()})});
    const json::Value moved = a.open_call(call_at("2025550101", "1"));
    const json::Value ended = a.open_call(call_at("2025550102", "2"));
    standby->stop();
    primary.sql("ALTER SYSTEM SET synchronous_standby_names = ''");
    primary.sql("SELECT pg_reload_conf()");
    a.add_location(moved, at_floor("11"));
    a.release(ended);
    const json::Value opened = a.open_call(call_at("2025550103", "3"));
    ASSERT_TRUE(eventually([&] { return primary.sql("SELECT count(*) FROM haligate_calls.calls") == "3"; }));

    primary.stop(Postgres::Stop::immediate);
    ASSERT_TRUE(eventually([&] { return has_alarm(a, "store.calls"); }));
    standby->start();
    ASSERT_EQ(standby->sql("SELECT count(*) FROM haligate_calls.calls"), "2");
    standby->promote();
    ASSERT_TRUE(eventually([&] { return !has_alarm(a, "store.calls"); }));
    const RunningGateway b({.store = standby->url()});
    EXPECT_EQ(floor_at(b, moved) + floor_at(b, opened) + floor_at(b, ended), "113none");
}

}  // namespace
}  // namespace haligate::kit
