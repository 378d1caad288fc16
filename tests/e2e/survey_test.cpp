#include "kit/survey.hpp"

#include <gtest/gtest.h>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/location_json.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "lab/clients/e2_client.hpp"

namespace haligate::kit {
namespace {

TEST(RealScans, UjiGoesInAsCallsAndComesOutOnE2) {
    REQUIRE_CORPUS();
    const TemporaryFolder folder;
    for (const std::string kind : {"addresses", "points"}) {
        const std::string file = corpus_path("data/wifi-uji/" + kind + ".csv");
        ASSERT_EQ(haligate({"import", kind, file, "--data", folder.path()}).status, 0);
    }
    const RunningGateway gateway({.config = "nead.timeout = '50s'", .data_folder = folder.path()});
    const Survey survey("wifi-uji");
    lab::E2Client ali({net::Endpoint::parse(gateway.address("e2"))});
    const e2::Dialect dialect;
    Survey::Score score;
    for (const Survey::Call& call : survey.calls) {
        gateway.open_call(
            json::write(json::Object{{"esrk", "2025110100"}, {"location", json::to_json(call.location)}}));
        const auto answer =
            std::get<e2::Response>(ali.ask({.esme_id = "LAB", .esrk = "2025110100"}).answer.body);
        Losses losses;
        const Location given = e2::location_of(answer, dialect, losses);
        EXPECT_FALSE(given.geodetic) << "a geocode reached a PSAP";
        score.add(call, given.civic, given.method.starts_with("NEAD-DL"));
    }
    EXPECT_EQ(score.calls, 1111);
    EXPECT_GE(score.right_building / score.calls, 0.99);
    EXPECT_GE(score.right / score.calls, 0.93);
    EXPECT_GE(score.exact_floor / score.claims, 0.91);
}

}  // namespace
}  // namespace haligate::kit
