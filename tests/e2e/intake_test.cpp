#include <atomic>
#include <thread>

#include <fmt/core.h>
#include <sys/resource.h>

#include "kit/checks.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

net::HttpResponse post(const RunningGateway& gateway, const std::string& path, std::string body) {
    return net::fetch(gateway.address("intake") + path, net::post("application/json", std::move(body)));
}

std::string held_answer(const json::Value& call) {
    return net::fetch(call["held_uri"].text()).body;
}

std::string numbered_call(int number) {
    return fmt::format(R"({{"msisdn": "202555{0:04}", "location": {{"civic": {{"HNO": "{0}"}}}}}})", number);
}

TEST(Intake, ABadFieldIsWarnedOfAndTheRestIsUsed) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(R"({"msisdn": 2025550123, "imsi": "x", "esrk": "2025110100",
        "location": {"civic": {"HNO": "12"}, "pressure": 1013, "geodetic": {"lat": 140, "lon": 0}}})");
    EXPECT_EQ(call["esrk"].text(), "2025110100");
    EXPECT_EQ(call["warnings"].items().size(), 3U);
    EXPECT_EQ(text_of(held_answer(call), "HNO"), "12");
    EXPECT_FALSE(contains(held_answer(call), "Point"));
}

TEST(Intake, ZerosInPlaceOfAFixNeverReachAPsap) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(R"({"msisdn": "2025550123",
        "location": {"civic": {"HNO": "12"}, "geodetic": {"lat": 0, "lon": 0, "radius": 0}}})");
    EXPECT_EQ(call["warnings"].items().size(), 1U);
    EXPECT_EQ(post(gateway, "/v1/calls/" + call["id"].text() + "/locations",
                   R"({"geodetic": {"lat": 0, "lon": 0}})")
                  .status,
              400);
    const std::string report =
        R"(<svc_result><emerep><eme_event eme_trigger="EME_HO"><eme_pos><msid>2025550123</msid>
        <pd><shape><Point><coord><X>0 00 00N</X><Y>0 00 00E</Y></coord></Point></shape></pd>
        </eme_pos></eme_event></emerep></svc_result>)";
    EXPECT_EQ(net::fetch(gateway.address("mlp"), net::post("text/xml", report)).status, 200);
    EXPECT_EQ(text_of(held_answer(call), "HNO"), "12");
    EXPECT_FALSE(contains(held_answer(call), "gml:pos"));
    gateway.add_location(call, R"({"geodetic": {"lat": 0, "lon": 0, "radius": 30}})");
    EXPECT_EQ(text_of(held_answer(call), "pos"), "0 0");
}

TEST(Intake, BadRequestsGetTheirStatusAndCause) {
    const RunningGateway gateway;
    const std::string call = "/v1/calls/" + gateway.open_call(R"({"imei": "490154203237518"})")["id"].text();
    const std::vector<std::tuple<std::string, std::string, int, std::string>> cases{
        {"/v1/calls", R"({"msisdn": )", 400, "line 1"},
        {"/v1/calls", "[]", 400, "must be a JSON object"},
        {"/v1/calls", R"({"esrd": "2025550150"})", 400, "needs one of msisdn"},
        {"/v1/calls", R"({"msisdn": "call me"})", 400, "is not a telephone number"},
        {"/v1/calls", std::string(300'000, ' '), 413, "longer than"},
        {call + "/locations", R"({"geodetic": {"lat": 91, "lon": 0}})", 400, "latitude 91"},
        {call, "{}", 405, "DELETE"},
        {"/v1/calls/unknown/locations", "{}", 404, "No live call"},
        {"/v2/calls", "{}", 404, "no such route"}};
    for (const auto& [path, body, status, cause] : cases) {
        const net::HttpResponse response = post(gateway, path, body);
        EXPECT_EQ(response.status, status) << path;
        EXPECT_TRUE(contains(response.body, cause));
        if (response.content_type == "application/json") {
            EXPECT_EQ(net::find_header(response.headers, "cache-control"), "no-store") << status;
        }
    }
}

TEST(Intake, TakesPidfLo) {
    const RunningGateway gateway;
    const auto pidf = [](const std::string& floor) {
        return "<presence "
               "entity='pres:+12025550123@example.test'><tuple><status><geopriv><location-info><civicAddress>"
               "<FLR>" +
               floor +
               "</FLR></civicAddress></location-info><method>ELS-DL1</method></geopriv></status></tuple></"
               "presence>";
    };
    const json::Value call = gateway.open_call(pidf("3"));
    EXPECT_EQ(text_of(held_answer(call), "method"), "ELS-DL1");
    gateway.add_location(call, pidf("4"));
    EXPECT_EQ(text_of(held_answer(call), "FLR"), "4");
    EXPECT_EQ(json::parse(post(gateway, "/v1/calls?esrk=+12025110100", pidf("5")).body)["esrk"].text(),
              "+12025110100");
}

TEST(Durability, EveryAcknowledgedCallAnswersAtItsUriAfterKill9) {
    RunningGateway gateway;
    const json::Value released = gateway.open_call(numbered_call(9999));
    gateway.release(released);
    std::vector<json::Value> acknowledged;
    std::atomic<int> count = 0;
    std::thread network([&] {
        // It is still sending when the gateway dies.
        error_of([&] {
            for (; count < 9000; ++count) {
                acknowledged.push_back(gateway.open_call(numbered_call(count)));
            }
        });
    });
    EXPECT_TRUE(eventually([&] { return count >= 200; }));
    gateway.process().stop(SIGKILL);
    network.join();
    gateway.restart();
    for (std::size_t i = 0; i < acknowledged.size(); ++i) {
        ASSERT_TRUE(contains(held_answer(acknowledged[i]), fmt::format("HNO>{}<", i)));
    }
    EXPECT_EQ(net::fetch(released["held_uri"].text()).status, 404);
}

TEST(Durability, WhileTheDiskFailsCallsAreAnsweredFromMemoryAndStoredAfterwards) {
    RunningGateway gateway;
    const auto limit_files_to = [&](rlim_t bytes) {
        const rlimit limit{bytes, RLIM_INFINITY};
        ASSERT_EQ(prlimit(gateway.process().id(), RLIMIT_FSIZE, &limit, nullptr), 0);
    };
    limit_files_to(4096);
    const net::HttpResponse response = post(gateway, "/v1/calls", numbered_call(7));
    EXPECT_EQ(response.status, 202);
    const json::Value call = json::parse(response.body);
    EXPECT_EQ(call["durable"].flag(), false);
    EXPECT_EQ(text_of(held_answer(call), "HNO"), "7");
    gateway.process().await_output("event=\"alarm raised\" alarm=store.calls");
    const std::string metrics = net::fetch(gateway.address("admin") + "/metrics").body;
    EXPECT_TRUE(contains(metrics, "haligate_alarm{id=\"store.calls\"} 1\n"));
    EXPECT_TRUE(contains(metrics, "haligate_live_calls 1\n"));

    limit_files_to(RLIM_INFINITY);
    gateway.process().await_output("event=\"alarm cleared\" alarm=store.calls");
    gateway.restart();
    EXPECT_EQ(text_of(held_answer(call), "HNO"), "7");
}

TEST(Durability, AStoreFromANewerReleaseIsRefusedUntouched) {
    const TemporaryFolder data;
    const std::string store = data.path() + "/calls.db";
    ASSERT_EQ(run({"sqlite3", store, "PRAGMA user_version = 999; CREATE TABLE future (x)"}).status, 0);
    const std::string before = read_file(store);
    const Outcome outcome = haligate({"serve", "--lab", "--any-ports", "--data", data.path()});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(contains(outcome.err, "from a newer release"));
    EXPECT_EQ(read_file(store), before);
}

}  // namespace
}  // namespace haligate::kit
