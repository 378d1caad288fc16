#include <fmt/core.h>

#include "app/parts/parts.hpp"
#include "calls/pressure.hpp"
#include "kit/checks.hpp"
#include "kit/process.hpp"
#include "kit/requests.hpp"
#include "lab/core/mme.hpp"
#include "net/http/fetch.hpp"

namespace haligate::kit {
namespace {

using calls::Rank;
using e2::RequestType;
using Level = std::optional<Rank>;
using namespace std::chrono_literals;

/// The level after `wait` has been seen ten times a second for this long.
Level after(calls::Pressure& pressure, Duration lasting, Duration wait) {
    Level level;
    for (Duration time{}; time < lasting; time += 100ms) {
        level = pressure.observe(wait, 100ms);
    }
    return level;
}

TEST(Pressure, ShedsByRankAsTheWaitGrowsAndStopsOnlyOnceItIsShort) {
    calls::Pressure pressure(250ms);
    EXPECT_EQ(after(pressure, 1h, 250ms), Level());
    EXPECT_EQ(after(pressure, 1min, 700ms), Rank::report);
    EXPECT_EQ(after(pressure, 1min, 1900ms), Rank::rebid);
    EXPECT_EQ(after(pressure, 1min, 3s), Rank::first_bid);
    EXPECT_EQ(after(pressure, 1min, 500ms), Rank::rebid);
    EXPECT_EQ(after(pressure, 1min, 200ms), Rank::report);
    EXPECT_EQ(after(pressure, 1s, 0ms), Level());
}

TEST(Pressure, TheQueueOfShedPeersKeepsRebidsShedButNotFirstBids) {
    calls::Pressure pressure(250ms);
    EXPECT_EQ(after(pressure, 1min, 3s), Rank::first_bid);
    for (int second = 0; second < 10; ++second) {
        EXPECT_EQ(pressure.observe(0ms, 1s, 1min), Rank::rebid);
    }
    EXPECT_EQ(pressure.observe(0ms, 1s), Level());
}

TEST(Pressure, ABurstOrOneLongTaskShedsNothingAndASuddenFloodShedsInOrder) {
    calls::Pressure pressure(250ms);
    for (int burst = 0; burst < 10; ++burst) {
        EXPECT_EQ(after(pressure, 1900ms, 1min), Level());
        pressure.observe(0ms, 100ms);
    }
    EXPECT_EQ(pressure.observe(1min, 1min), Level());
    for (const Rank rank : calls::ranks) {
        EXPECT_EQ(after(pressure, 1s, 1min), rank);
    }
}

/// A whole lab gateway in this process, so that a test can say how overloaded it is.
class Shedding : public testing::TestWithParam<Level> {
protected:
    Shedding() {
        app::add_parts(gateway);
        gateway.start();
    }

    void overload() { gateway.calls().admission().shed_up_to(GetParam()); }
    static bool sheds(Rank rank) { return GetParam() >= rank; }
    std::string address(std::string_view face) const { return gateway.addresses()[face].text(); }

    std::string ask(std::string_view face, const std::string& request) const {
        RawSocket client(address(face));
        client.send(request);
        return client.receive_http();
    }

    net::HttpResponse post(std::string_view face, const std::string& path, const std::string& body) const {
        net::HttpRequest request = net::post("application/octet-stream", body);
        request.authorise("lab", "lab");
        return net::fetch(address(face) + path, request);
    }

    /// Gives its path at the intake.
    std::string open(int number, bool is_located = true) const {
        return "/v1/calls/" +
               json::parse(post("intake", "/v1/calls", call_json(number, is_located)).body)["id"].text();
    }

    /// "location", or the name of the refusal.
    std::string ask_e2(int number, RequestType type) const {
        RawSocket link(address("e2"));
        link.send(e2_bid(number, type));
        const e2::Body body = receive_e2(link).value_or(e2::Message()).body;
        if (const auto* response = std::get_if<e2::Response>(&body)) {
            return locates(response->location_description, number) ? "location"
                                                                   : std::string(name_of(response->result));
        }
        return body == e2::Body(e2::Abort::no_resources) ? "no resources" : "another error";
    }

    TemporaryFolder folder;
    app::Gateway gateway{
        {.config_file = folder.write(
             "site.toml", "log_level = 'error'\ncalls.max_waiting_bids = 4\ne2.initial_wait = '9m'"),
         .lab = true,
         .any_ports = true}};
};

TEST_P(Shedding, ProvisioningAndFurtherFixesGoFirstAndAReleaseNever) {
    const std::string located = open(1);
    const std::string unlocated = open(2, false);
    overload();
    const std::string fix = R"({"civic": {"HNO": "9"}})";
    const bool sheds_reports = sheds(Rank::report);

    const net::HttpResponse further = post("intake", located + "/locations", fix);
    EXPECT_EQ(further.status, sheds_reports ? 503 : 201);
    EXPECT_EQ(net::find_header(further.headers, "retry-after").empty(), !sheds_reports);
    EXPECT_EQ(post("np", "/", "<QUERY-REQUEST><OWNER>LAB</OWNER></QUERY-REQUEST>").status,
              sheds_reports ? 503 : 200);
    EXPECT_EQ(net::fetch(address("portal") + "/login").status, sheds_reports ? 503 : 200);
    EXPECT_EQ(post("aml", "/",
                   "v=1&device_number=%2B12020000001&location_latitude=41.5&location_longitude=-88.25&"
                   "location_accuracy=12")
                  .status,
              sheds_reports ? 503 : 200);
    EXPECT_EQ(contains(net::fetch(address("nq") + "/GetAddress/A0-12-34-56-78-90").body, "generalLisError"),
              sheds(Rank::rebid));
    EXPECT_EQ(post("intake", unlocated + "/locations", fix).status, sheds(Rank::first_bid) ? 503 : 201);
    EXPECT_EQ(post("intake", "/v1/calls", call_json(3)).status, sheds(Rank::first_bid) ? 503 : 201);

    EXPECT_EQ(net::fetch(address("intake") + located, {.method = "DELETE"}).status, 204);
    const int reports_shed = sheds_reports ? 4 : 0;
    EXPECT_TRUE(contains(net::fetch(address("admin") + "/metrics").body,
                         fmt::format("haligate_shed_total{{rank=\"report\"}} {}\n", reports_shed)));
}

TEST_P(Shedding, EachNetworkFaceGivesItsOwnCongestionAnswer) {
    lab::Mme mme({{.endpoint = net::Endpoint::parse(address("slg")), .timeout = patience}});
    const auto by_slg = [&](lcs::Event event, int number) {
        return mme.report({event, {.msisdn = "+" + msisdn_of(number)}}).code;
    };
    const auto by_namf = [&](std::string_view event, int number) {
        const net::HttpResponse answer =
            post("namf", "/",
                 fmt::format(R"({{"locationEvent": "EMERGENCY_CALL_{}", "gpsi": "msisdn-{}"}})", event,
                             msisdn_of(number)));
        return answer.status == 204 ? "taken" : json::parse(answer.body)["cause"].text();
    };
    const auto by_emerep = [&](std::string_view trigger, int number) {
        const net::HttpResponse answer = post(
            "mlp", "/",
            fmt::format(
                R"(<svc_result ver="3.2.0"><emerep ver="3.2.0"><eme_event eme_trigger="{}"><eme_pos><msid>{}</msid>)"
                R"(<poserr><result resid="6"/><time>20260115102030</time></poserr></eme_pos></eme_event></emerep></svc_result>)",
                trigger, msisdn_of(number)));
        return answer.status == 200 ? "taken" : xpath(answer.body, "//@resid");
    };
    for (const int number : {1, 2, 3}) {
        open(number);
    }
    overload();
    EXPECT_EQ(by_slg(lcs::Event::other, 1), sheds(Rank::report) ? 3004 : 2001);

    const bool sheds_all = sheds(Rank::first_bid);
    EXPECT_EQ(by_slg(lcs::Event::origination, 11), sheds_all ? 3004 : 2001);
    EXPECT_EQ(by_namf("ORIGINATION", 12), sheds_all ? "NF_CONGESTION" : "taken");
    EXPECT_EQ(by_emerep("EME_ORG", 13), sheds_all ? "101" : "taken");

    EXPECT_EQ(by_slg(lcs::Event::release, 1), 2001);
    EXPECT_EQ(by_namf("RELEASE", 2), "taken");
    EXPECT_EQ(by_emerep("EME_REL", 3), "taken");
    EXPECT_EQ(gateway.calls().size(), sheds_all ? 0U : 3U);
}

TEST_P(Shedding, AFirstBidAlwaysGetsWhatIsHeldAndARebidWhileItCan) {
    for (const int number : {1, 2, 3}) {
        open(number);
    }
    overload();
    EXPECT_EQ(ask_e2(1, RequestType::updated), "location");
    EXPECT_TRUE(locates(ask("mlp", mlp_bid(2, "CURRENT")), 2));
    EXPECT_TRUE(locates(ask("held", held_bid(3, "emergencyDispatch")), 3));

    // These insist on a fresh fix.
    EXPECT_EQ(ask_e2(1, RequestType::updated), sheds(Rank::rebid) ? "no resources" : "location");
    EXPECT_EQ(contains(ask("mlp", mlp_bid(2, "CURRENT")), R"(resid="101")"), sheds(Rank::rebid));

    const bool sheds_all = sheds(Rank::first_bid);
    EXPECT_EQ(ask_e2(1, RequestType::updated_or_last_known), sheds_all ? "no resources" : "location");
    EXPECT_TRUE(contains(ask("mlp", mlp_bid(2, "CURRENT_OR_LAST")), sheds_all ? R"(resid="101")" : ">2<"));
    EXPECT_TRUE(
        contains(ask("held", held_bid(3, "emergencyDispatch")), sheds_all ? "generalLisError" : "HNO>3<"));
    EXPECT_EQ(ask_e2(1, RequestType::initial), "location") << "as after a transfer";
}

TEST_P(Shedding, AFirstBidWaitsForAFixUntilTheLastAndNoClientTakesEverySeat) {
    const std::string call = open(1, false);
    overload();
    if (sheds(Rank::first_bid)) {
        EXPECT_EQ(ask_e2(1, RequestType::initial), "no resources");
        return;
    }
    RawSocket noisy(address("e2"));
    for (int i = 0; i < 4; ++i) {
        noisy.send(e2_bid(1));
    }
    EXPECT_TRUE(receive_e2(noisy)) << "the fourth does not wait";
    RawSocket quiet(address("held"));
    quiet.send(held_bid(1, "emergencyDispatch"));
    ASSERT_TRUE(eventually([&] { return gateway.calls().waiting_bids() == 4; }));
    post("intake", call + "/locations", R"({"civic": {"HNO": "1"}})");
    EXPECT_TRUE(locates(quiet.receive_http(), 1));
}

INSTANTIATE_TEST_SUITE_P(UpTo, Shedding, testing::Values(Level(), Rank::report, Rank::rebid, Rank::first_bid),
                         [](const auto& row) {
                             return std::string(row.param ? name_of(*row.param) : "nothing");
                         });

}  // namespace
}  // namespace haligate::kit
