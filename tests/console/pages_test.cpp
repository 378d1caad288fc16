#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "console/recording_gateway.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/slg.hpp"
#include "kit/paths.hpp"
#include "lab/core/mme.hpp"

namespace haligate {
namespace {

using kit::contains;
using kit::shows;
using kit::WebUser;

std::string page_of(const json::Value& call) {
    return "/calls/" + call["id"].text();
}

TEST(Console, OnlyAnAdministratorSeesAnythingAndMetricsNeedNoLogIn) {
    const RecordingGateway gateway;
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    WebUser stranger(gateway.address("admin"));
    WebUser owner(gateway.address("admin"));
    owner.log_in("lab");
    for (const std::string& target :
         std::vector<std::string>{"/overview", "/calls", page_of(call), "/unmatched", "/workbench"}) {
        EXPECT_TRUE(shows(stranger.get(target), 200, "Log in"));
        EXPECT_TRUE(stranger.target().starts_with("/login"));
        EXPECT_TRUE(shows(owner.get(target), 403, "is for administrators"));
    }
    EXPECT_TRUE(shows(owner.post("/logout"), 200, "You have logged out"));
    EXPECT_TRUE(shows(stranger.get("/metrics"), 200, "haligate_live_calls 1"));
    EXPECT_TRUE(shows(gateway.administrator().get("/calls/0123456789abcd"), 404, "no such call"));
}

TEST(Console, ACallTellsWhatWasSentFromWhatWouldBeAndWhatWasCut) {
    RecordingGateway gateway;
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    gateway.ask("e2", {"--esrk", "2025110100"});
    gateway.ask("mlp", {"--msisdn", "2025550123", "--etsi"});
    gateway.await_records();
    WebUser user = gateway.administrator();
    const std::string page = user.get(page_of(call)).body;
    for (const char* part :
         {R"(E2</b><span class="badge good">Sent<)", R"(ETSI profile</b><span class="badge good">Sent<)",
          R"(MLP 3.5</b><span class="badge plain">Would be sent<)", "Position Source 57", "<b>cut LOC",
          "Location Description", "It came from intake lab"}) {
        EXPECT_TRUE(contains(page, part));
    }
    EXPECT_EQ(count_of(page, ">Would be sent<"), 3U);
    EXPECT_FALSE(contains(page, "pwd&gt;lab"));

    gateway.add_location(call, R"({"geodetic": {"lat": 41.51, "lon": -88.25, "radius": 10}})");
    gateway.release(call);
    gateway.await_records();
    const std::string later = user.get(page_of(call)).body;
    EXPECT_EQ(count_of(later, ">Sent an earlier fix<"), 2U);
    EXPECT_TRUE(contains(later, "Why there is no address"));
    EXPECT_TRUE(contains(later, "Call ended by intake lab"));
    // Twice shown within minutes is one viewing.
    EXPECT_EQ(count_of(later, "Viewed by admin"), 1U);
    EXPECT_TRUE(
        contains(gateway.run({"calls", "show", call["id"].text()}).out, "Viewed by admin: in the console"));
    EXPECT_TRUE(contains(user.get(page_of(call)).body, "with haligate calls"));
}

TEST(Console, AnAnswerAboutTwoCallersShowsEachItsOwn) {
    RecordingGateway gateway;
    gateway.open_call(RecordingGateway::indoor_call);
    const json::Value second = gateway.open_call(
        R"({"msisdn": "2025550124", "location": {"geodetic": {"lat": 12.5, "lon": 7, "radius": 9}}})");
    net::fetch(
        gateway.address("mlp"),
        net::post("text/xml", R"(<svc_init ver="3.5.0"><hdr ver="3.5.0"><client><id>lab</id><pwd>lab</pwd>
        </client></hdr><eme_lir ver="3.5.0"><msids><msid>12025550123</msid><msid>12025550124</msid></msids></eme_lir></svc_init>)"));
    gateway.await_records();
    const std::string page = gateway.administrator().get(page_of(second)).body;
    EXPECT_TRUE(contains(page, "<td>12.50000 7.00000</td>"));
    EXPECT_FALSE(contains(page, "<td>41.5"));
}

TEST(Console, ADiameterReportIsExplainedAndItsPeerShownConnected) {
    RecordingGateway gateway;
    lab::Mme mme({{.endpoint = net::Endpoint::parse(gateway.address("slg")), .timeout = kit::patience}});
    ASSERT_TRUE(mme.report({lcs::Event::origination,
                            {"+12025550123"},
                            {{.geodetic = Geodetic{Circle{{41.5, -88.25}, 20}}}}})
                    .is_accepted);
    gateway.await_records();
    WebUser user = gateway.administrator();
    const std::string overview = user.get("/overview").body;
    EXPECT_TRUE(contains(overview, ">Connected<"));
    const std::string page = user.get("/calls/" + kit::value_after(overview, R"(<b><a href="/calls/)")).body;
    for (const char* part : {"Location-Report-Request", "MSISDN: 12025550123", "emergency call origination",
                             "Location-Estimate: 41.49999"}) {
        EXPECT_TRUE(contains(page, part));
    }
}

TEST(Console, PagesOfCallsHoldEachOnceAndANumberIsFoundHoweverItIsSpelt) {
    RecordingGateway gateway;
    for (int i = 0; i < 120; ++i) {
        const json::Value call = gateway.open_call(fmt::format(R"({{"msisdn": "+1202555{:04}"}})", i));
        if (i % 2 == 0) {
            gateway.release(call);
        }
    }
    gateway.await_records();
    WebUser user = gateway.administrator();
    for (const auto& [first, expected] : {std::pair{"/calls", 120U}, {"/calls?show=live", 60U}}) {
        std::multiset<std::string> seen;
        for (std::string target = first; !target.empty();) {
            const std::string page = user.get(target).body;
            for (std::size_t at = 0; (at = page.find(">+1202555", at + 1)) != std::string::npos;) {
                seen.insert(page.substr(at, 13));
            }
            target = kit::value_after(page, R"(rel="next" href=")");
        }
        EXPECT_EQ(seen.size(), expected);
        EXPECT_EQ(std::set(seen.begin(), seen.end()).size(), expected);
    }
    for (const char* typed : {"0117", "(202) 555-0117", "+1 202 555 0117", "tel:+12025550117"}) {
        for (const char* show : {"", "live"}) {
            const std::string page =
                user.get(manage::web::url("/calls", {{"q", typed}, {"show", show}})).body;
            EXPECT_EQ(count_of(page, R"(<b><a href="/calls/)"), 1U) << typed;
        }
    }
    EXPECT_TRUE(shows(user.get("/calls?q=3025550117"), 200, "No call matches"));
    EXPECT_TRUE(shows(user.get("/calls?before=2001-01-01+10:30"), 200, "No call matches"));
    EXPECT_TRUE(shows(user.get("/calls?q=17"), 422, "last four digits"));
    EXPECT_TRUE(shows(user.get("/calls?before=yesterday"), 422, "Give a date"));
}

TEST(Console, WithoutRecordsALiveCallIsStillShownAndTheViewingLogged) {
    RecordingGateway gateway({.config = "records.enabled = false"});
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    WebUser user = gateway.administrator();
    EXPECT_TRUE(shows(user.get("/calls"), 200, "+12025550123"));
    const net::HttpResponse page = user.get(page_of(call));
    EXPECT_TRUE(shows(page, 200, "No records are kept"));
    EXPECT_TRUE(contains(page.body, "40 College Drive"));
    gateway.process().await_output("a location was viewed");
}

TEST(Console, AQueryForNoCallCanBeFound) {
    RecordingGateway gateway;
    WebUser user = gateway.administrator();
    EXPECT_TRUE(shows(user.get("/unmatched"), 200, "Nothing is unmatched"));
    gateway.ask("e2", {"--esrk", "2025110177"});
    gateway.await_records();
    const net::HttpResponse page = user.get("/unmatched");
    EXPECT_TRUE(shows(page, 200, "UnrecognizedKey"));
    EXPECT_TRUE(contains(page.body, "2025110177"));
}

TEST(Workbench, EachExampleComesOutInEveryFormatAndBadInputNamesItsCause) {
    const RecordingGateway gateway;
    WebUser user = gateway.administrator();
    for (const std::string format : {"json", "pidf", "mlp", "e2"}) {
        const std::string page = user.get("/workbench?example=" + format).body;
        EXPECT_EQ(count_of(page, "Would be sent"), 5U) << format;
        EXPECT_EQ(count_of(page, "<pre"), format == "e2" ? 8U : 7U) << format;
        EXPECT_TRUE(contains(page, "7 Birch Avenue")) << format;
    }
    const auto convert = [&](const std::string& message) {
        return user.post("/workbench", {{"message", message}});
    };
    EXPECT_TRUE(shows(convert(""), 422, "The input is empty"));
    EXPECT_TRUE(shows(convert("{\n  \"civic\": ]"), 422, "line 2"));
    EXPECT_TRUE(shows(convert("<a>\n  </textarea>"), 422, "&lt;a&gt;\n  &lt;/textarea&gt;</textarea>"));
    EXPECT_TRUE(shows(convert(R"({"pressure": 98640})" + std::string(100'000, ' ')), 200, "UBP 098640"));
    EXPECT_TRUE(shows(convert("10 3b 05 b0 c1 3e 94 0a"), 200, "41.5"));
}

TEST(Workbench, ReadsDiameterThatWeDidNotWrite) {
    REQUIRE_CORPUS();
    const RecordingGateway gateway;
    WebUser user = gateway.administrator();
    const std::string table = kit::read_corpus("protocols/core-network/messages-synthetic.tsv");
    const std::vector<std::string_view> words = split(table);
    const auto convert = [&](std::string_view name) {
        return user.post("/workbench",
                         {{"message", std::string(*std::next(std::ranges::find(words, name)))}});
    };
    for (const char* name : {"slg-lrr", "slg-pla"}) {
        EXPECT_TRUE(shows(convert(name), 200, "Barometric-Pressure (Pa): 100653"));
        EXPECT_TRUE(shows(convert(name), 200, "UBP 100653"));
    }
    EXPECT_TRUE(shows(convert("slg-plr"), 200, "Provide-Location-Request"));
}

TEST(Console, OnlyALiveCallIsShownWhenTheViewingCannotBeRecorded) {
    RecordingGateway gateway;
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    gateway.await_records();
    ASSERT_EQ(kit::run({"sqlite3", gateway.data_folder() + "/records.db", ".timeout 10000",
                        "CREATE TRIGGER refuse BEFORE INSERT ON recorded_views "
                        "BEGIN SELECT raise(ABORT, 'no room'); END"})
                  .status,
              0);
    WebUser user = gateway.administrator();
    EXPECT_TRUE(shows(user.get(page_of(call)), 200, "College"));

    gateway.release(call);
    const auto past = user.get(page_of(call));
    EXPECT_TRUE(shows(past, 503, "the viewing cannot be recorded"));
    EXPECT_FALSE(contains(past.body, "College"));
    const std::string unmatched = user.get("/unmatched").body;
    EXPECT_TRUE(contains(unmatched, "the viewing cannot be recorded"));
    EXPECT_FALSE(contains(unmatched, "marker"));
}

}  // namespace
}  // namespace haligate
