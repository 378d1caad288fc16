#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view call_json = R"({"msisdn": "+1 202 555 0123", "esrk": "2025110100", "location": {
    "civic": {"country": "US", "A1": "IL", "A3": "Elmford", "RD": "Alder & <Oak>", "HNO": "12", "FLR": "4"},
    "method": "NEAD-DL1", "pressure": 101324, "sources": ["A-GNSS"],
    "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}})";

TEST(Held, CurlDereferencesOverBothHttpVersions) {
    REQUIRE_CORPUS();
    const RunningGateway gateway;
    const std::string uri = gateway.open_call(call_json)["held_uri"].text();
    for (const char* version : {"--http1.0", "--http1.1", "--http2-prior-knowledge"}) {
        const std::string answer = run({"curl", "-sS", version, uri}).out;
        EXPECT_TRUE(is_valid_i3(answer));
        EXPECT_EQ(text_of(answer, "pos"), "41.5 -88.25");
        EXPECT_EQ(text_of(answer, "RD"), "Alder & <Oak>");
        EXPECT_FALSE(contains(answer, "101324"));
    }
}

TEST(Held, QueryCommandAsksByUriAndByCaller) {
    const RunningGateway gateway;
    const json::Value call = gateway.open_call(call_json);

    const Outcome by_uri = haligate({"query", "held", call["held_uri"].text()});
    EXPECT_EQ(json::parse(by_uri.out)["location"]["method"].text(), "NEAD-DL1");

    const Outcome by_key =
        haligate({"query", "held", gateway.address("held"), "--esrk", "2025110100", "--type", "locationURI"});
    EXPECT_EQ(json::parse(by_key.out)["uris"].items().at(0), call["held_uri"]);

    const Outcome unknown = haligate({"query", "held", gateway.address("held"), "--msisdn", "2025550199"});
    EXPECT_EQ(unknown.status, 1);
    EXPECT_TRUE(contains(unknown.out, "locationUnknown"));

    gateway.release(call);
    EXPECT_TRUE(contains(haligate({"query", "held", call["held_uri"].text()}).err, "HTTP 404"));
}

}  // namespace
}  // namespace haligate::kit
