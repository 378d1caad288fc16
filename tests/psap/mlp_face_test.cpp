#include "psap/mlp/mlp_face.hpp"

#include <future>

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/process.hpp"
#include "kit/test_calls.hpp"
#include "network/emerep/emerep.hpp"

namespace haligate::psap {
namespace {

using namespace std::chrono_literals;
using calls::Failure;

constexpr std::string_view clients = R"(
max_msids = 3
client = [{id = "psap", password = "secret", from = "127.0.0.1"}, {id = "keyed", password = "secret", by_key = true},
          {id = "etsi", password = "secret", profile = "etsi"}, {id = "far", password = "secret", from = "192.0.2.1"},
          {id = "mme", password = "secret", may_ask = false, may_report = true}])";

constexpr std::string_view first_fix =
    R"({"civic": {"RD": "Elm"}, "geodetic": {"lat": 1, "lon": 2, "radius": 80}})";
constexpr std::string_view second_fix = R"({"geodetic": {"lat": 1, "lon": 2, "radius": 20}})";
const std::string caller = "<msid>12025550123</msid>";

class BrokenLines final : public calls::FixedLines {
    std::optional<calls::FixedLine> find(const std::string& /*number*/) override {
        throw std::runtime_error("disk");
    }
};

class MlpFaceTest : public testing::Test, public kit::TestCalls {
protected:
    std::future<std::string> start(const std::string& content, std::string_view id = "psap",
                                   std::string_view password = "secret") {
        net::HttpRequest http =
            net::post("", fmt::format("<svc_init><hdr><client><id>{}</id><pwd>{}</pwd></client></hdr>"
                                      "<eme_lir>{}</eme_lir></svc_init>",
                                      id, password, content));
        http.peer = &peer;
        const auto promise = std::make_shared<std::promise<std::string>>();
        face.ask(mlp::read_envelope(http.body), http,
                 [promise](std::string answer) { promise->set_value(std::move(answer)); });
        return promise->get_future();
    }

    static bool is_ready(const std::future<std::string>& answer) {
        return answer.wait_for(0s) == std::future_status::ready;
    }

    /// The first resid or else the radius, and then a mark for each of civicloc and qos_not_met.
    static std::string gist(std::future<std::string> answer) {
        if (!is_ready(answer)) {
            return "waiting";
        }
        const xml::Element root = xml::parse(answer.get());
        if (const xml::Element* result = root.find("result")) {
            return "resid " + std::string(result->attribute("resid").value());
        }
        return (root.find("radius") != nullptr ? root.find("radius")->text + " m" : "no shape") +
               (root.find("civicloc") != nullptr ? ", address" : "") +
               (root.find("qos_not_met") != nullptr ? ", not met" : "");
    }

    std::string ask(const std::string& content, std::string_view id = "psap") {
        return gist(start(content, id));
    }
    static std::string type(std::string_view name) {
        return caller + fmt::format(R"(<loc_type type="{}"/>)", name);
    }

    calls::CallPtr open_call(std::string_view fix = first_fix) {
        return open({"+12025550123", "001010000000001", "490154203237518", "2025110100"}, fix);
    }

    Live<MlpSettings> settings{MlpSettings::read(settings::Table::parse(clients, "test"), false)};
    BrokenLines lines;
    Alarms alarms;
    calls::LocationUris uris{"http://lrf.example.test", "lrf.example.test"};
    net::Peer peer{{"127.0.0.1", 1}};
    kit::ScriptedLocator locator;
    MlpContext context{settings, calls, lines};
    MlpPusher pusher{context, clock, alarms};
    MlpFace face{context, uris, pusher};
};

TEST_F(MlpFaceTest, FindsACallByEachKindOfName) {
    const calls::CallPtr call = open_call();
    for (const auto& [kind, value] :
         std::vector<std::pair<std::string, std::string>>{{"MSISDN", "2025550123"},
                                                          {"MDN", "+1 202 555 0123"},
                                                          {"MIN", "2025550123"},
                                                          {"TEL_URL", "tel:+12025550123"},
                                                          {"EME_MSID", "12025550123"},
                                                          {"IMSI", "001010000000001"},
                                                          {"imei", "49015420323751"},
                                                          {"SIP_URI", "sip:+12025550123@ims.example.test"},
                                                          {"URI", uris.held(*call)},
                                                          {"SIP_URI", uris.sip(*call)}}) {
        EXPECT_EQ(ask(fmt::format(R"(<msid type="{}">{}</msid>)", kind, value)), "80 m, address") << value;
    }
    EXPECT_EQ(ask("<msid>unknown</msid><esrk>2025110100</esrk>"), "80 m, address");
    EXPECT_EQ(ask("<msid>2025550199</msid><esrk>2025110100</esrk>"), "resid 4");
    EXPECT_EQ(ask("<msid>2025110100</msid>"), "resid 4");
    EXPECT_EQ(ask("<msid>2025110100</msid>", "keyed"), "80 m, address");
    EXPECT_EQ(ask("<msid>who</msid>"), "resid 105");
    EXPECT_EQ(ask(R"(<msid type="IPV4">192.0.2.1</msid>)"), "resid 113");
    EXPECT_EQ(ask(R"(<msid enc="CRP">12025550123</msid>)"), "resid 113");
    EXPECT_EQ(kit::text_of(start(type("LOCATION_URI")).get(), "location_uri"), uris.held(*call));
}

TEST_F(MlpFaceTest, ChecksWhoAsks) {
    open_call();
    EXPECT_EQ(gist(start(caller, "psap", "wrong")), "resid 3");
    EXPECT_EQ(gist(start(caller, "psap", "")), "resid 3");
    for (const char* id : {"nobody", "far", "mme"}) {
        EXPECT_EQ(ask(caller, id), "resid 3") << id;
    }
    const auto open_door =
        settings::Table::parse(R"(client = [{id = "a", from = "::1", may_report = true}])", "test");
    EXPECT_TRUE(
        kit::contains(kit::error_of([&] { MlpSettings::read(open_door, false); }), "needs a credential"));
}

TEST_F(MlpFaceTest, AnswersSeveralCallersInOrderOnceAllAreSettled) {
    const calls::CallPtr call = open_call("{}");
    auto answer = start("<msids>" + caller +
                        "<trans_id>a</trans_id><msid>12025550199</msid><trans_id>b</trans_id></msids>");
    EXPECT_FALSE(is_ready(answer));
    add_location(call, second_fix);
    ASSERT_TRUE(is_ready(answer));
    EXPECT_EQ(kit::xpath(answer.get(),
                         "concat(//eme_pos[1]/trans_id, //eme_pos[1]//radius, //eme_pos[2]/trans_id, "
                         "//eme_pos[2]//@resid)"),
              "a20b4");
    EXPECT_EQ(ask(caller + caller + caller + caller), "resid 104");
}

TEST_F(MlpFaceTest, WithoutALocationServerAnswersAtOnceAndSaysWhatIsMissed) {
    add_location(open_call(), second_fix);
    clock.advance(100s);
    EXPECT_EQ(ask(type("CURRENT")), "20 m");
    EXPECT_EQ(ask(type("INITIAL")), "80 m, address");
    const auto with = [&](const std::string& eqop) { return ask(caller + "<eqop>" + eqop + "</eqop>"); };
    EXPECT_EQ(with("<hor_acc qos_class='ASSURED'>20</hor_acc><max_loc_age>100</max_loc_age>"), "20 m");
    EXPECT_EQ(with("<hor_acc qos_class='ASSURED'>19</hor_acc>"), "resid 201");
    EXPECT_EQ(with("<hor_acc>19</hor_acc>"), "20 m, not met");
    EXPECT_EQ(with("<ll_acc>0.5</ll_acc>"), "20 m, not met");
    EXPECT_EQ(with("<alt_acc>5</alt_acc>"), "20 m, not met");
    EXPECT_EQ(with("<max_loc_age>99</max_loc_age>"), "20 m, not met");
}

TEST_F(MlpFaceTest, OnlyAStrictRequestHasAnythingWithheld) {
    const calls::CallPtr call = open_call();
    EXPECT_EQ(ask(caller + "<geo_info requested_positiondata='SHAPE'/>"), "80 m, address");
    EXPECT_EQ(ask(caller + "<geo_info Strict='YES'/>"), "80 m");
    const std::string civic = caller + "<geo_info requested_positiondata='CIVICLOC' Strict='YES'/>";
    EXPECT_EQ(ask(civic), "no shape, address");
    add_location(call, second_fix);
    EXPECT_EQ(ask(civic), "resid 6");
}

TEST_F(MlpFaceTest, AsksTheLocationServerOnlyWhenAFreshFixIsWanted) {
    calls.add_locator(locator);
    open_call();
    for (const std::string& content : {type("LAST"), type("INITIAL"), type("LAST_OR_CURRENT"),
                                       caller + "<eqop><max_loc_age>9</max_loc_age></eqop>"}) {
        EXPECT_EQ(ask(content), "80 m, address");
    }
    EXPECT_TRUE(locator.attempts.empty());
    auto one = start(caller);
    auto two = start(type("CURRENT_ACCURATE"));
    ASSERT_EQ(locator.attempts.size(), 1);
    locator.attempts[0]({kit::location_from(second_fix)});
    EXPECT_EQ(gist(std::move(one)), "20 m");
    EXPECT_EQ(gist(std::move(two)), "20 m");
}

TEST_F(MlpFaceTest, WaitsAsLongAsItIsTold) {
    calls.add_locator(locator);
    open_call();
    EXPECT_EQ(ask(type("CURRENT") + "<eqop><resp_req type='NO_DELAY'/></eqop>"), "80 m, address");
    for (const auto& [content, wait] : std::vector<std::pair<std::string, Duration>>{
             {caller, 8s},
             {type("CURRENT_FAST"), 2s},
             {type("CURRENT_ACCURATE"), 30s},
             {caller + "<eqop><resp_req type='LOW_DELAY'/></eqop>", 2s},
             {caller + "<eqop><resp_req type='NO_DELAY'/><resp_timer>5</resp_timer></eqop>", 5s},
             {caller + "<eqop><resp_timer>1e300</resp_timer></eqop>", 30s}}) {
        auto answer = start(content);
        clock.advance(wait - 1ms);
        EXPECT_FALSE(is_ready(answer)) << content;
        clock.advance(1ms);
        EXPECT_EQ(gist(std::move(answer)), "80 m, address") << content;
    }
}

TEST_F(MlpFaceTest, EachFailureHasItsResult) {
    calls.add_locator(locator);
    const calls::CallPtr call = open_call();
    for (const auto& [failure, resid] : {std::pair{Failure::timeout, 6},
                                         {Failure::unknown_subscriber, 4},
                                         {Failure::absent_subscriber, 5},
                                         {Failure::refused, 202},
                                         {Failure::positioning_failed, 6},
                                         {Failure::congestion, 101},
                                         {Failure::system, 1}}) {
        auto current = start(type("CURRENT"));
        auto or_last = start(type("CURRENT_OR_LAST"));
        locator.attempts.back()({.failure = failure});
        EXPECT_EQ(gist(std::move(current)), fmt::format("resid {}", resid));
        EXPECT_EQ(gist(std::move(or_last)), "80 m, address");
    }
    auto answer = start(caller);
    calls.release(call->id, {});
    EXPECT_EQ(gist(std::move(answer)), "resid 4");
}

TEST_F(MlpFaceTest, ABrokenDirectoryFailsFixedLinesAlone) {
    auto answer = start(caller, "etsi");
    answer.wait_for(kit::patience);
    EXPECT_EQ(gist(std::move(answer)), "resid 1");
    open_call();
    EXPECT_EQ(kit::text_of(start(caller, "etsi").get(), "Address_line1"), "Elm");
}

TEST_F(MlpFaceTest, AReportIsAcknowledgedOnlyOnceItIsDurable) {
    const std::string bytes =
        "<emerep><eme_event eme_trigger='EME_ORG'><eme_pos>" + caller + "</eme_pos></eme_event></emerep>";
    for (const bool works : {false, true}) {
        store.works = works;
        int status = 0;
        network::take_emerep({mlp::read_envelope(bytes), bytes}, calls, settings->methods,
                             [&](const auto& refusal) { status = refusal ? refusal->http_status : 200; });
        EXPECT_EQ(status, 0);
        clock.advance();
        EXPECT_EQ(status, works ? 200 : 503);
        EXPECT_EQ(calls.size(), 1);
    }
}

}  // namespace
}  // namespace haligate::psap
