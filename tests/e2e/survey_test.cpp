#include "kit/survey.hpp"

#include <gtest/gtest.h>

#include "haligate/codec/held.hpp"
#include "haligate/codec/location_json.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

TEST(RealScans, UjiGoesInAsCallsAndComesOutByHeld) {
    REQUIRE_CORPUS();
    const TemporaryFolder folder;
    for (const std::string kind : {"addresses", "points"}) {
        const std::string file = corpus_path("data/wifi-uji/" + kind + ".csv");
        ASSERT_EQ(haligate({"import", kind, file, "--data", folder.path()}).status, 0);
    }
    const RunningGateway gateway({.config = "nead.timeout = '50s'", .data_folder = folder.path()});
    const Survey survey("wifi-uji");
    Survey::Score score;
    for (const Survey::Call& call : survey.calls) {
        const json::Value opened = gateway.open_call(
            json::write(json::Object{{"msisdn", "2025550123"}, {"location", json::to_json(call.location)}}));
        Losses losses;
        const Location given =
            held::read_response(net::fetch(opened["held_uri"].text()).body, losses).document.location;
        EXPECT_FALSE(given.geodetic) << "a geocode reached a PSAP";
        score.add(call, given.civic, given.method.starts_with("NEAD-DL"));
    }
    EXPECT_GE(score.right_building / score.calls, 0.99);
    EXPECT_GE(score.right / score.calls, 0.93);
    EXPECT_GE(score.exact_floor / score.claims, 0.91);
}

}  // namespace
}  // namespace haligate::kit
