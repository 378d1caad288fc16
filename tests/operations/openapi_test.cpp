#include <sys/resource.h>

#include "calls/admission.hpp"
#include "kit/paths.hpp"
#include "kit/test_calls.hpp"
#include "manage/admin/monitoring.hpp"
#include "network/intake/intake.hpp"
#include "operations/stuck_loop.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view whole_location =
    R"({"time": "2026-01-15T10:20:30Z", "method": "NEAD-DL2", "sources": ["A-GNSS"],
    "civic": {"country": "US", "RD": "Alder", "LMKP": ["North", "Gate"]}, "pressure": 101324, "speed": 1.5, "heading": 90,
    "geodetic": {"shape": "sphere", "lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90, "pdf": "normal", "altitude": 231, "altitude_uncertainty": 3},
    "scan": [{"mac": "02-00-5E-70-01-00", "rssi": -52, "serving": true}, {"bt": "02:00:5E:70:01:01"}], "ue_mac": "02-00-5E-70-01-02"})";

/// Gathers exchanges for check_openapi.py.
struct OpenApi : testing::Test, TestCalls {
    void note(const std::string& path, const net::HttpRequest& request, const net::HttpResponse& response) {
        exchanges.push(json::Object{{"method", request.method},
                                    {"path", path.substr(0, path.find('?'))},
                                    {"sent", request.body},
                                    {"sent_type", request.header("content-type")},
                                    {"status", response.status},
                                    {"type", response.content_type},
                                    {"body", response.body}});
    }

    std::string send(const std::string& method, const std::string& path, std::string_view body = "",
                     std::string_view password = "pw") {
        net::HttpRequest request =
            net::post(body.starts_with('<') ? "application/pidf+xml" : "application/json", std::string(body));
        request.method = method;
        request.authorise("a", password);
        const net::HttpResponse response =
            net::fetch(gateway.address(path.starts_with("/v1/calls") ? "intake" : "admin") + path, request);
        note(path, request, response);
        return response.body;
    }

    std::string open_call(const std::string& query, std::string_view body) {
        return "/v1/calls/" + json::parse(send("POST", "/v1/calls" + query, body))["id"].text();
    }

    void add_locations(const std::string& call) {
        for (
            const std::string_view body :
            {whole_location,
             {R"({"geodetic": {"lat": 1, "lon": 2, "semi_major": 9, "semi_minor": 5, "orientation": 30, "confidence": 90}})"},
             {R"({"geodetic": {"lat": 1, "lon": 2, "inner_radius": 5, "outer_radius": 9, "start_angle": 0, "opening_angle": 30}})"},
             {R"({"geodetic": {"points": [{"lat": 1, "lon": 2}, {"lat": 1, "lon": 2.01}, {"lat": 1.01, "lon": 2}]}})"},
             {R"({"civic": {"HNO": "1"}, "pressure": 5})"},
             {R"({"civic": {"HNO": "1"}, "colour": "red"})"},
             {R"({"civic": {"HNO": "1"}, "geodetic": {"lat": 91, "lon": 0}})"},
             {"{}"}}) {
            send("POST", call + "/locations", body);
        }
    }

    void use_the_intake() {
        const std::string call = open_call("?wait=0", located_call);
        add_locations(call);
        const std::string pidf = haligate({"convert", "--to", "pidf"}, whole_location).out;
        const std::string second = open_call("?msisdn=12025550124", pidf);
        const std::string third = open_call(
            "",
            R"({"imsi": "001010000000001", "imei": "490154203237518", "esrd": "2025110000", "cell": "1", "morphology": "dense urban", "uri": "tel:+12025550125"})");
        send("POST", "/v1/calls", R"({"msisdn": "12025550126"})");  // one too many
        send("POST", "/v1/calls", "{}");
        for (const std::string& path : {std::string("/v1/calls"), call + "/locations"}) {
            send("POST", path, "{}", "wrong");
            send("POST", path, std::string(257 * 1024, ' '));
        }
        send("DELETE", call, "", "wrong");
        send("DELETE", call);
        send("DELETE", call);
        send("POST", call + "/locations", whole_location);

        const rlimit full_disk{4096, RLIM_INFINITY};
        ASSERT_EQ(prlimit(gateway.process().id(), RLIMIT_FSIZE, &full_disk, nullptr), 0);
        send("POST", "/v1/calls", located_call);
        send("POST", second + "/locations", whole_location);
        send("DELETE", third);
    }

    // These two play states that a running gateway cannot be put in at will.

    void shed_a_location() {
        const std::string fix = R"({"geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25}})";
        const net::Peer peer{{"127.0.0.1", 1}};
        const net::HttpRequest request{
            "POST", "/v1/calls/" + open({.esrk = "2025110100"}, fix)->id + "/locations", {}, fix, &peer};
        calls.admission().shed_up_to(calls::Rank::report);
        const calls::LocationUris uris;
        network::Intake(calls, uris, {net::Client{"a"}})
            .handle(request,
                    [&](const net::HttpResponse& response) { note(request.target, request, response); });
    }

    void fail_the_probes() {
        Alarms alarms;
        const Live<mapping::Methods> methods{mapping::Methods()};
        StuckLoop stuck;
        manage::Status status(alarms, methods);
        status.watch(stuck);
        stuck.elapsed = manage::Status::longest_stall;
        const manage::Monitoring monitoring(settings::Table::parse("", ""), {status, calls, alarms});
        for (const std::string path : {"/healthz", "/readyz"}) {
            note(path, {}, monitoring.handle({.target = path}));
        }
    }

    std::string disagreements() const {
        const Outcome outcome =
            run({source_path("tests/operations/check_openapi.py"), source_path("docs/openapi.json")},
                json::write(exchanges));
        return outcome.out + outcome.err;
    }

    RunningGateway gateway{
        {"calls.max_calls = 3\nintake.client = [{ id = 'a', password = 'pw' }]\nadmin.client = [{ id = 'a', "
         "password = 'pw' }]"}};
    json::Value exchanges;
};

TEST_F(OpenApi, EveryDescribedAnswerIsGivenAndEveryAnswerIsDescribed) {
    ASSERT_FALSE(reload(gateway, "["));
    use_the_intake();
    shed_a_location();
    fail_the_probes();
    std::vector<std::string> paths{"/v1/calls", "/v1/calls/0", "/v1/calls/0/locations", "/v1/calls/0/other"};
    for (const std::string_view path : manage::Monitoring::paths()) {
        paths.emplace_back(path);
        send("GET", paths.back(), "", "wrong");
    }
    for (const std::string& path : paths) {
        for (const char* method : {"GET", "PUT", "POST", "DELETE", "PATCH"}) {
            send(method, path);
        }
    }
    EXPECT_EQ(send("GET", "/openapi.json"), read_file(source_path("docs/openapi.json")));
    EXPECT_EQ(disagreements(), "");
}

TEST_F(OpenApi, TheCheckFindsEachKindOfDisagreement) {
    note("/readyz", {}, {200, "application/json", R"({"status": "ready", "mood": "fine"})"});
    note("/readyz", {}, {418});
    note("/v1/secret", {}, {200});
    const std::string found = disagreements();
    for (const char* fault : {"'mood' was unexpected", "418: the status is not described",
                              "200: the route is not described", "never seen: get /healthz 200"}) {
        EXPECT_TRUE(contains(found, fault));
    }
}

}  // namespace
}  // namespace haligate::kit
