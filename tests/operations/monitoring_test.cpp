#include "manage/admin/monitoring.hpp"

#include <filesystem>
#include <set>

#include <fmt/core.h>

#include "kit/paths.hpp"
#include "kit/test_calls.hpp"
#include "operations/stuck_loop.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

/// Something for every kind of series to show, with awkward names.
struct Busy : testing::Test {
    Busy() {
        const json::Value call = gateway.open_call(located_call);
        ask(ali, "NOBODY");
        ask(ali);
        ask(ali);
        ali.ask({"LAB", e2::RequestType::initial, "2025119999"});
        net::fetch(call["held_uri"].text());
        haligate({"query", "mlp", gateway.address("mlp"), "--msisdn", "12025550199"});
        haligate({"query", "nq", gateway.address("nq"), "02-00-5E-70-01-00"});
        EXPECT_TRUE(eventually([&] { return peer_of(gateway, "mlp", "lab")["messages"].number() == 1; }));
        text = net::fetch(gateway.address("admin") + "/metrics").body;
    }

    RunningGateway gateway{
        {"records.enabled = false\n"
         R"(held.client = [{ id = "Zoë's \"PSAP\" \\ 1", from = "127.0.0.1" }])"}};
    lab::E2Client ali{e2_target(gateway)};
    std::string text;
};

TEST_F(Busy, MetricsCountByFacePeerOutcomeAndLevelEvenWithoutRecords) {
    for (
        const std::string_view line :
        {R"(haligate_messages_total{face="intake",peer="lab",kind="opened",outcome=""} 1)",
         R"(haligate_messages_total{face="e2",peer="LAB",kind="query",outcome="UnrecognizedKey"} 1)",
         R"(haligate_messages_total{face="mlp",peer="lab",kind="query",outcome="4 UNKNOWN SUBSCRIBER"} 1)",
         R"(haligate_messages_total{face="held",peer="Zoë's \"PSAP\" \\ 1",kind="query",outcome="location"} 1)",
         R"(haligate_answers_total{face="e2",level="DL2"} 2)",
         R"(haligate_answers_total{face="e2",level="none"} 1)",
         R"(haligate_query_duration_seconds_bucket{face="e2",le="30"} 3)",
         R"(haligate_query_duration_seconds_count{face="e2"} 3)",
         R"(haligate_peer_connections{face="e2",peer="LAB"} 1)",
         R"(haligate_peer_failures_total{face="e2",peer="LAB"} 1)",
         R"(haligate_peer_messages_total{face="nq",peer="lab"} 1)",
         R"(haligate_complaints_total{event="refused an unknown ESME"} 1)", "haligate_live_calls 1"}) {
        EXPECT_TRUE(contains(text, fmt::format("\n{}\n", line)));
    }
    for (const std::string_view secret : {"2025550123", "2025550199", "2025110100", "2025119999", "Alder"}) {
        EXPECT_FALSE(contains(text, secret));
    }
}

TEST_F(Busy, PrometheussOwnParserReadsTheMetrics) {
    const Outcome parsed =
        run({"/usr/bin/python3", "-Xutf8", "-c",
             "import sys; from prometheus_client.parser import text_string_to_metric_families as read\n"
             "for family in read(sys.stdin.read()): print(family.type, *(s.labels.get('peer') for s in "
             "family.samples))"},
            text);
    EXPECT_EQ(parsed.err, "");
    EXPECT_TRUE(contains(parsed.out, R"(Zoë's "PSAP" \ 1)"));
    EXPECT_TRUE(contains(parsed.out, "histogram"));
    EXPECT_FALSE(contains(parsed.out, "unknown"));
}

TEST_F(Busy, PromtoolFindsNoFaultInTheMetricsOrTheAlertingRules) {
    if (!std::filesystem::exists("/usr/bin/promtool")) {
        GTEST_SKIP() << "install the package prometheus";
    }
    const Outcome metrics = run({"promtool", "check", "metrics"}, text);
    EXPECT_EQ(metrics.status, 0) << metrics.err;
    const Outcome rules = run({"promtool", "check", "rules", source_path("config/prometheus-alerts.yml")});
    EXPECT_EQ(rules.status, 0) << rules.err;
}

TEST(Metrics, TheManualAndTheAlertingRulesNameTheMetricsThatThereAre) {
    const auto names_in = [](std::string_view prose) {
        std::set<std::string> names;
        for (const std::string_view word : split(prose, " \n`{[(),")) {
            if (word.starts_with("haligate_") || word.starts_with("process_")) {
                names.emplace(word.substr(0, word.rfind("_bucket")));
            }
        }
        return names;
    };
    const std::string text = net::fetch(RunningGateway().address("admin") + "/metrics").body;
    std::set<std::string> served;
    for (const std::string_view line : split(text, "\n")) {
        if (line.starts_with("# TYPE ")) {
            served.merge(names_in(line));
        }
    }
    EXPECT_EQ(names_in(read_file(source_path("docs/monitoring.md"))), served);
    for (const std::string& name : names_in(read_file(source_path("config/prometheus-alerts.yml")))) {
        EXPECT_TRUE(served.contains(name)) << name;
    }
}

TEST(Status, APeerIsSilentThenConnectedByItsHeartbeatThenOnlyHeard) {
    const RunningGateway gateway;
    EXPECT_EQ(peer_of(gateway, "e2", "LAB")["state"].text(), "silent");
    {
        lab::E2Client ali(e2_target(gateway));
        ali.ask({"LAB", e2::RequestType::test, e2::Wire().heartbeat_key});
        const json::Value peer = peer_of(gateway, "e2", "LAB");
        EXPECT_EQ(peer["state"].text(), "connected");
        EXPECT_TRUE(parse_time(peer["last_heard"].text()));
    }
    EXPECT_TRUE(comes_to(gateway, "e2", "LAB", "heard"));
}

TEST(Probes, NeedNoLogInWhereAllElseDoes) {
    const RunningGateway gateway({"admin.client = [{ id = 'prometheus', password = 'pw' }]"});
    for (const auto& [path, status] :
         {std::pair{"/healthz", 200}, {"/readyz", 200}, {"/metrics", 401}, {"/v1/status", 401}}) {
        EXPECT_EQ(net::fetch(gateway.address("admin") + path).status, status) << path;
    }
}

struct Watching : testing::Test, TestCalls {
    std::string probe(const char* path) const {
        const net::HttpResponse response = monitoring.handle({.target = path});
        return fmt::format("{} {}", response.status, json::parse(response.body)["status"].text());
    }

    Alarms alarms;
    Live<mapping::Methods> methods{mapping::Methods()};
    manage::Status status{alarms, methods};
    manage::Monitoring monitoring{settings::Table::parse("", ""), {status, calls, alarms}};
};

TEST_F(Watching, ReadinessIgnoresAlarmsAndEndsWithTheDrain) {
    EXPECT_EQ(probe("/readyz"), "503 starting");
    status.begin_serving();
    alarms.raise({"store.calls", "the database has gone"});
    EXPECT_EQ(probe("/readyz"), "200 ready");
    status.begin_draining();
    EXPECT_EQ(probe("/readyz"), "503 draining");
    EXPECT_EQ(probe("/healthz"), "200 alive");
}

TEST_F(Watching, ALoopThatDoesNotTurnFailsBothProbes) {
    StuckLoop stuck;
    status.watch(clock);
    status.watch(stuck);
    status.begin_serving();
    clock.advance(std::chrono::minutes(1));
    EXPECT_EQ(probe("/healthz"), "200 alive");
    stuck.elapsed = manage::Status::longest_stall;
    EXPECT_EQ(probe("/healthz"), "503 stuck");
    EXPECT_EQ(probe("/readyz"), "503 stuck");
}

TEST_F(Watching, SeriesAreBoundedAndNothingGoesUncounted) {
    constexpr std::size_t records = manage::Traffic::most_topics + 100;
    for (std::size_t i = 0; i < records; ++i) {
        status.traffic().record({.party = {"mlp", std::to_string(i)}, .outcome = "fault: about 2025550123"});
    }
    const auto tallies = status.traffic().tallies();
    EXPECT_EQ(tallies.size(), manage::Traffic::most_topics + 1);
    EXPECT_EQ(tallies.at({"mlp", "0", "note", "fault"}).count, 1);
    EXPECT_EQ(tallies.at({"mlp", "other", "note", "other"}).count, 100);
}

}  // namespace
}  // namespace haligate::kit
