// A call keeps the answers that were rendered from it. These ask before and after each change that must show.

#include <algorithm>

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/reload.hpp"
#include "lab/clients/e2_client.hpp"

namespace haligate::kit {
namespace {

std::string location_at(int house) {
    return fmt::format(R"({{"civic": {{"HNO": "{}", "RD": "Alder"}}, "sources": ["A-GNSS"], "geodetic":
        {{"lat": 41.5, "lon": -88.25, "semi_major": 40, "semi_minor": 10, "orientation": 5}}}})",
                       house);
}

class KeptAnswers : public testing::Test {
protected:
    json::Value open_call(std::string_view msisdn, int house) const {
        return gateway.open_call(fmt::format(R"({{"msisdn": "{}", "esrk": "2025110100", "location": {}}})",
                                             msisdn, location_at(house)));
    }

    std::string held(std::string_view content = "", std::string_view attributes = "") const {
        return net::fetch(
                   call["held_uri"].text(),
                   net::post("application/held+xml",
                             fmt::format("<locationRequest {}>{}</locationRequest>", attributes, content)))
            .body;
    }

    std::string mlp(std::string_view content = "<msid>2025110100</msid>", std::string_view version = "3.5.0",
                    std::string_view client = "lab") const {
        return net::fetch(
                   gateway.address("mlp"),
                   net::post(
                       "text/xml",
                       fmt::format("<svc_init ver='{}'><hdr><client><id>{}</id><pwd>lab</pwd></client></hdr>"
                                   "<eme_lir>{}</eme_lir></svc_init>",
                                   version, client, content)))
            .body;
    }

    e2::Body e2(e2::RequestType type = e2::RequestType::updated_or_last_known) {
        return ali.ask({"LAB", type, "2025110100"}).answer.body;
    }

    e2::Response e2_response(e2::RequestType type = e2::RequestType::updated_or_last_known) {
        return std::get<e2::Response>(e2(type));
    }

    /// Twice, so that the second answer is a kept one.
    void expect_house(int house) {
        for (int turn = 0; turn < 2; ++turn) {
            EXPECT_TRUE(contains(held(), fmt::format("HNO>{}<", house)));
            EXPECT_TRUE(contains(mlp(), fmt::format("HNO\">{}<", house)));
            EXPECT_TRUE(contains(e2_response().location_description, fmt::format("HNO>{}<", house)));
        }
    }

    RunningGateway gateway;
    json::Value call = open_call("12025550123", 12);
    lab::E2Client ali{{.endpoint = net::Endpoint::parse(gateway.address("e2")), .timeout = patience}};
};

TEST_F(KeptAnswers, FollowANewFixWhileTheInitialOneStays) {
    expect_house(12);
    gateway.add_location(call, location_at(14));
    expect_house(14);
    EXPECT_TRUE(contains(mlp("<msid>2025110100</msid><loc_type type='INITIAL'/>"), "HNO\">12<"));
    EXPECT_TRUE(contains(e2_response(e2::RequestType::initial).location_description, "HNO>12<"));
    expect_house(14);
}

TEST_F(KeptAnswers, EndWithTheCall) {
    expect_house(12);
    gateway.release(call);
    EXPECT_TRUE(contains(held(), "No live call"));
    EXPECT_TRUE(contains(mlp(), "UNKNOWN SUBSCRIBER"));
    EXPECT_EQ(e2(), e2::Body(e2::Error::unrecognized_key));
}

TEST_F(KeptAnswers, FollowAReusedEsrk) {
    const std::string by_number = "<msid>12025550123</msid>";
    EXPECT_TRUE(contains(mlp(by_number), "2025110100</esrk>"));
    expect_house(12);
    call = open_call("12025550124", 99);
    expect_house(99);
    EXPECT_TRUE(contains(mlp(by_number), "HNO\">12<"));
    EXPECT_FALSE(contains(mlp(by_number), "<esrk"));
}

TEST_F(KeptAnswers, FollowAReloadOfSettingsAndOfMappings) {
    expect_house(12);
    ASSERT_TRUE(reload(gateway, "e2.company_id = 'OAK'"));
    EXPECT_EQ(e2_response().company_id, "OAK");

    const TemporaryFolder mappings;
    const std::string config = fmt::format("mappings = '{}'", mappings.path());
    std::string methods = read_file(source_path("mappings/methods.toml"));
    mappings.write("methods.toml", methods);
    ASSERT_TRUE(reload(gateway, config));
    expect_house(12);
    constexpr std::string_view row = R"(e2 = 18, mlp = ["A-GNSS", "A-GPS"])";
    mappings.write("methods.toml",
                   methods.replace(methods.find(row), row.size(), R"(mlp = ["GPS"], pidf = "Sky")"));
    ASSERT_TRUE(reload(gateway, config));
    EXPECT_TRUE(contains(held(), "method>Sky<"));
    EXPECT_TRUE(contains(mlp(), R"(pos_method="GPS")"));
}

/// Each answer is checked against the one that the same request got when the call had kept nothing.
TEST_F(KeptAnswers, NeverServeARequestOfAnotherKind) {
    const std::string msid = "<msid>12025550123</msid>";
    const std::vector<std::function<std::string()>> requests{
        [&] { return held(); },
        [&] { return held("<locationType>civic</locationType>"); },
        [&] { return held("<locationType>civic geodetic</locationType>"); },
        [&] { return held("", "responseTime='emergencyRouting'"); },
        [&] {
            return net::fetch(call["held_uri"].text(), {.headers = {{"accept", "application/pidf+xml"}}})
                .body;
        },
        [&] { return mlp(msid); },
        [&] { return mlp("<msid type='MDN'>2025550123</msid>"); },
        [&] { return mlp(msid + "<trans_id>7</trans_id>"); },
        [&] { return mlp(msid, "3.3.0"); },
        [&] { return mlp(msid, "3.5.0", "etsi"); },
        [&] { return mlp(msid + "<eqop><hor_acc>5</hor_acc></eqop>"); },
        [&] { return mlp(msid + "<geo_info requested_positiondata='SHAPE' Strict='YES'/>"); },
        [&] { return mlp(msid + "<geo_info requested_positiondata='CIVICLOC' Strict='YES'/>"); },
    };
    // Any report makes a new snapshot of the call, even one that says nothing new.
    const auto forget = [&] { gateway.add_location(call, R"({"pressure": 101324})"); };
    std::vector<std::string> first;
    for (const auto& request : requests) {
        forget();
        first.push_back(request());
        EXPECT_EQ(std::ranges::count(first, first.back()), 1) << first.back();
    }
    for (std::size_t kept = 0; kept < requests.size(); ++kept) {
        for (std::size_t asked = kept; asked < requests.size(); ++asked) {
            forget();
            requests[kept]();
            EXPECT_EQ(requests[asked](), first[asked]) << "after request " << kept;
        }
    }
}

}  // namespace
}  // namespace haligate::kit
