#include "psap/held/held_face.hpp"

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/test_calls.hpp"
#include "net/http/fetch.hpp"

namespace haligate::psap {
namespace {

using namespace std::chrono_literals;
using kit::contains;

constexpr std::string_view point = R"({"geodetic": {"lat": 41.5, "lon": -88.25}})";
constexpr std::string_view circle =
    R"({"geodetic": {"lat": 41.5, "lon": -88.25, "radius": 30, "confidence": 90}})";
constexpr std::string_view address = R"({"civic": {"HNO": "12", "RD": "Alder"}, "method": "NEAD-CVC"})";
constexpr std::string_view both = R"({"civic": {"HNO": "12"}, "geodetic": {"lat": 41.5, "lon": -88.25,
    "semi_major": 40, "semi_minor": 10, "orientation": 5, "altitude": 9, "altitude_uncertainty": 3}})";
constexpr std::string_view device = "<device><uri>tel:+12025550123</uri></device>";

struct HeldFaceTest : testing::Test, kit::TestCalls {
    void call_with(std::string_view location) { call = open({.msisdn = "2025550123"}, location); }

    std::string send(net::HttpRequest request) {
        request.peer = &peer;
        response.reset();
        face.handle(request, [&](net::HttpResponse given) { response = std::move(given); });
        return response ? response->body : "waiting";
    }

    std::string post(const std::string& path, std::string_view attributes, std::string_view content) {
        return send(
            {"POST", path, {}, fmt::format("<locationRequest {}>{}</locationRequest>", attributes, content)});
    }

    std::string dereference(std::string_view attributes, std::string_view content = "") {
        return post("/l/" + call->token, attributes, content);
    }

    std::string by_identity(std::string_view types) {
        return post("/", "", std::string(types).append(device));
    }

    calls::LocationUris uris{"https://lrf.example.test", "lrf.example.test:5060"};
    mapping::Methods methods;
    HeldFace face{HeldSettings::read(settings::Table::parse(R"(client = [
                      { id = "psap", from = "192.0.2.0/24" }, { id = "esrp", from = "192.0.2.1", by_identity = true }])",
                                                            "test")),
                  calls, uris, methods};
    net::Peer peer{{"192.0.2.1"}};
    calls::CallPtr call;
    std::optional<net::HttpResponse> response;
};

TEST_F(HeldFaceTest, WithNoTypeTheAnswerIsWhatIsStored) {  // TP_HELD_BV_01, 02, 05 and 06
    for (const auto& [location, element] :
         {std::pair{point, "gml:Point"}, {circle, "gs:Circle"}, {address, "ca:civicAddress"}}) {
        call_with(location);
        EXPECT_TRUE(contains(by_identity(""), element));
        EXPECT_TRUE(contains(dereference(""), element));
    }
}

TEST_F(HeldFaceTest, AReferenceComesAloneOrWithALocation) {  // TP_HELD_BV_03 and 04
    call_with(circle);
    const std::string alone = by_identity("<locationType exact='true'>locationURI</locationType>");
    EXPECT_EQ(kit::text_of(alone, "locationURI"), "https://lrf.example.test/l/" + call->token);
    EXPECT_TRUE(contains(alone, "sip:" + call->token + "@lrf.example.test:5060"));
    EXPECT_FALSE(contains(alone, "presence"));
    const std::string together =
        by_identity("<locationType exact='true'>locationURI geodetic</locationType>");
    EXPECT_TRUE(contains(together, "locationUriSet"));
    EXPECT_TRUE(contains(together, "gs:Circle"));
    EXPECT_FALSE(contains(together, "2025550123"));
}

TEST_F(HeldFaceTest, AReferenceAlwaysHasOverHalfAnHourToLive) {  // TD_LIS_002
    call_with(circle);
    clock.advance(3h + 45min);
    by_identity("<locationType>locationURI</locationType>");
    clock.advance();
    const Duration life = parse_time(kit::xpath(response.value().body, "//@expires")).value() - clock.now();
    EXPECT_GT(life, 30min);
    EXPECT_LT(life, 24h);
}

TEST_F(HeldFaceTest, ErrorsNameTheirCause) {  // TP_HELD_BI_01 and 02
    EXPECT_TRUE(contains(by_identity(""), "locationUnknown"));
    call_with(circle);
    EXPECT_TRUE(
        contains(by_identity("<locationType exact='true'>civic</locationType>"), "cannotProvideLiType"));
    EXPECT_TRUE(contains(dereference("", "<locationType exact='true'>locationURI</locationType>"),
                         "cannotProvideLiType"));
    EXPECT_TRUE(contains(post("/", "", "<device><ip v='4'>192.0.2.5</ip></device>"), "badIdentifier"));
    EXPECT_TRUE(contains(dereference("responseTime='soon'"), "xmlError"));
    EXPECT_TRUE(contains(dereference("", "<unclosed>"), "xmlError"));
    EXPECT_TRUE(contains(send({"POST", "/", {}, "<findService/>"}), "unsupportedMessage"));
    EXPECT_EQ(response->status, 200);
    send({"GET", "/l/0123456789abcdef0123456789abcdef"});
    EXPECT_EQ(response->status, 404);
}

TEST_F(HeldFaceTest, TypesComeInTheOrderAskedAndAnotherStandsInUnlessExact) {
    call_with(both);
    const std::string answer = dereference("", "<locationType>civic locationURI geodetic</locationType>");
    EXPECT_LT(answer.find("civicAddress"), answer.find("Ellipsoid"));
    EXPECT_FALSE(contains(answer, "locationUriSet"));
    EXPECT_FALSE(contains(dereference("", "<locationType>civic</locationType>"), "Ellipsoid"));
    call_with(circle);
    EXPECT_TRUE(contains(dereference("", "<locationType>civic</locationType>"), "gs:Circle"));
}

TEST_F(HeldFaceTest, RoutingGetsAnEnclosingCircleOnOneLine) {  // TD_LIS_001.1
    call_with(both);
    const std::string answer = dereference("responseTime='emergencyRouting'");
    EXPECT_EQ(kit::xpath(answer, "//*[local-name()='Circle']/*[local-name()='radius']"), "40");
    EXPECT_TRUE(contains(answer, R"(xmlns="urn:ietf:params:xml:ns:pidf")"));
    EXPECT_FALSE(contains(answer, "\n"));
}

TEST_F(HeldFaceTest, OnlyDispatchAndATimeAskForAFreshFix) {
    call_with(circle);
    kit::ScriptedLocator server;
    calls.add_locator(server);
    EXPECT_TRUE(contains(send({"GET", "/l/" + call->token}), "Circle"));
    EXPECT_TRUE(contains(dereference("responseTime='0'"), "Circle"));
    EXPECT_TRUE(contains(dereference("responseTime='emergencyRouting'"), "Circle"));
    EXPECT_TRUE(server.attempts.empty());

    EXPECT_EQ(dereference("responseTime='1500'"), "waiting");
    clock.advance(1500ms);
    EXPECT_TRUE(contains(response.value().body, "Circle"));
    EXPECT_EQ(dereference("responseTime='emergencyDispatch'"), "waiting");
    server.attempts.at(0)({kit::location_from(address)});
    EXPECT_TRUE(contains(response.value().body, "Alder"));
}

TEST_F(HeldFaceTest, WithNothingHeldItWaitsAndThenSaysSo) {
    call_with("{}");
    EXPECT_EQ(dereference("responseTime='99999999999999999999'"), "waiting");
    clock.advance(30s);
    EXPECT_TRUE(contains(response.value().body, "locationUnknown"));
}

TEST_F(HeldFaceTest, ABareDocumentGoesToAClientThatPrefersIt) {
    call_with(circle);
    send({"GET", "/l/" + call->token, {{"Accept", "application/pidf+xml,application/held+xml;q=0.5"}}});
    EXPECT_EQ(xml::parse(response->body).name, "presence");
    EXPECT_TRUE(contains(response->content_type, "application/pidf+xml"));
    EXPECT_EQ(xml::parse(send({"GET", "/l/" + call->token, {{"Accept", "*/*"}}})).name, "locationResponse");
}

TEST_F(HeldFaceTest, AskingByIdentityIsARightOfItsOwn) {
    call_with(circle);
    peer.endpoint.host = "192.0.2.2";
    EXPECT_TRUE(contains(dereference(""), "Circle"));
    EXPECT_TRUE(contains(by_identity(""), "badIdentifier"));
    peer.endpoint.host = "198.51.100.1";
    dereference("");
    EXPECT_EQ(response->status, 401);
}

}  // namespace
}  // namespace haligate::psap
