#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/running_gateway.hpp"
#include "lab/testbed/statistics.hpp"

namespace haligate::kit {
namespace {

constexpr std::string_view points =
    R"(point,morphology,address,floor,unit,zone,place_type,latitude,longitude,altitude
tower,Dense Urban,"12 North Alder Street, Elmford IL",5,5B,NW,MTM,41.5,-88.25,200
shop,S,"7 Birch Ave, Elmford IL",1,,,CMS,41.6,-88.25,
<b>home,rural,"3 Cedar Lane, Elmford IL",2,,,RMS,41.7,-88.25,
)";

/// 0.0001 degrees of latitude is 11.1 m.
constexpr std::string_view calls =
    R"(point,method,address,floor,unit,zone,latitude,longitude,uncertainty,altitude,fix_type,started,address_time
tower,NEAD-DL2,12 N ALDER ST,5th Floor,Apt 5-B,,41.5001,-88.25,20,202,A-GNSS,2026-01-15 10:00:00,2026-01-15 10:00:04
tower,57,12 N Alder St,5,5C,NW,41.5004,-88.25,20,204,A-GNSS,,
tower,WDL1,12 N Alder St,6,,northwest,41.5005,-88.25,60,,A-GNSS,,
tower,DL1,12 N Alder St,7,,NW,41.5002,-88.25,60,,A-GNSS,,
tower,DL1,12 N Alder St,5,,SE,,,,,,,
tower,DL1,12 S Alder St,5,,NW,,,,,,,
tower,CVC,12 N Alder St,5,5B,NW,41.5100,-88.25,60,,ECID,,
tower,,,,,,41.5003,-88.25,60,,ECID,,
shop,DL1,7 Birch Avenue,,,,,,,,,,
<b>home,ELS-DL2,3 Cedar Ln,,,,0,0,,,,,
)";

struct Testbed : testing::Test {
    Outcome testbed(std::string_view calls_file, std::vector<std::string> options) const {
        options.insert(options.begin(), {"testbed", folder.write("points.csv", points),
                                         folder.write("calls.csv", calls_file)});
        return haligate(options);
    }

    static std::string share(const json::Value& cell) {
        return cell["count"].text() + "/" + cell["of"].text();
    }

    TemporaryFolder folder;
};

TEST_F(Testbed, ScoresACampaignWorkedOutFromTheStandard) {
    const json::Value report = json::parse(testbed(calls, {"--json", "-"}).out);
    const json::Value& tower = report["conditions"].items().at(0);
    EXPECT_EQ(share(tower["condition_1"]), "4/6");
    EXPECT_EQ(share(tower["condition_2"]), "4/7");
    EXPECT_EQ(share(tower["condition_3"]), "5/7");
    EXPECT_EQ(share(tower["condition_4"]), "2/7");
    EXPECT_EQ(share(tower["located"]), "5/8") << "a CVC never counts, however right";

    const json::Value& dl1 = report["levels"].items().at(1);
    EXPECT_EQ(share(dl1["yield"]), "4/8");
    EXPECT_EQ(share(dl1["veracity"]), "1/4");
    EXPECT_EQ(share(report["levels"].items().at(2)["veracity"]), "2/2")
        << "the wrong unit still meets 2 and 3";
    EXPECT_EQ(share(report["class_of_service"].items().at(2)["precision"]), "1/2");
    EXPECT_EQ(share(report["class_of_service"].items().back()["precision"]), "2/3");

    // Three DL2 and two DL1 are adequate, and one of the two calls that fall back on a position is near.
    EXPECT_EQ(report["compliance_percent"].number(), 60);
    EXPECT_NEAR(report["horizontal_error"].items().at(0)["p50"]["value"].number().value(), 33.3, 0.1);
    EXPECT_EQ(share(report["vertical_error"].items().at(0)["within_3m"]), "1/2");
    EXPECT_EQ(report["time_to_fix"].items().at(0)["address_p50"]["value"].number(), 4);
}

TEST_F(Testbed, LiveYieldsWeightTheBlend) {
    const std::string live =
        folder.write("live.csv", "morphology;method;calls\nDU;NEAD-DL1;400\nDU;a-gnss;400\nU;DL2;200\n");
    const Outcome outcome = testbed(calls, {"--live", live});
    EXPECT_TRUE(contains(outcome.out, "Blended compliance: 40.0%, by live yields"));  // 0.4 * 1/4 + 0.4 * 3/4
    EXPECT_TRUE(contains(outcome.out, "No urban test call gave DL2"));
}

TEST_F(Testbed, ReportsKeepTextAsTextAndLoadNothing) {
    const std::string page = testbed(calls, {"--html", "-"}).out;
    EXPECT_TRUE(contains(page, "&lt;b&gt;home"));
    EXPECT_TRUE(contains(page, "<polyline"));
    EXPECT_FALSE(contains(page, "http"));
    EXPECT_TRUE(contains(testbed(calls, {"--csv", "-"}).out,
                         "levels,dense urban / DL1,veracity,25,4.56,69.94,1,4\r\n"));
}

TEST_F(Testbed, ReadsNumbersAndDatesAsSpreadsheetsSaveThem) {
    const std::string header = "point;method;HNO;RD;STS;started;address_time\n";
    const json::Value report = json::parse(
        testbed(header + "shop;56.0;7.0;Birch;Ave;1/15/2026 9:59:58;15.01.2026 10:00:03\n", {"--json", "-"})
            .out);
    EXPECT_EQ(report["compliance_percent"].number(), 100);
    EXPECT_EQ(report["time_to_fix"].items().at(0)["address_p50"]["value"].number(), 5);
    EXPECT_TRUE(contains(testbed(header + "shop;;7;Birch;Ave;1/2/2026 10:00:00;\n", {}).err,
                         "not an unambiguous time"));
}

TEST_F(Testbed, BadRowsAreNamedAndNothingIsScored) {
    const Outcome outcome = testbed(
        "point,method,address,lat,lon\ncastle,DL1,1 A St,1,1\nshop,DL9,1 A St,1,1\nshop,,,north,1\n", {});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.out, "");
    EXPECT_TRUE(contains(outcome.err, "calls.csv: row 2, column point: \"castle\" is not among"));
    EXPECT_TRUE(contains(outcome.err, "row 3, column method"));
    EXPECT_TRUE(contains(outcome.err, "row 4, column lat"));
}

TEST_F(Testbed, ThePlanIsHeldAgainstClause7) {
    std::string plan = "point,region,morphology,address,floor,storeys,lat,lon,primary\n";
    int id = 0;
    for (const int floor : {2, 3, 14, 15, 28, 29}) {
        for (const char* primary : {"yes", "no"}) {
            plan += fmt::format("{},west,DU,1 Tall St,{},30,41,-88,{}\n", ++id, floor, primary);
        }
    }
    const auto verdicts = [&](const std::string& file) {
        std::string all;
        const json::Value report =
            json::parse(haligate({"testbed", folder.write("plan.csv", file), "--json", "-"}).out);
        for (const json::Value& check : report["plan"].items()) {
            all += check["recommendation"].text() + ": " + check["verdict"].text() + " " +
                   check["detail"].text() + "\n";
        }
        return all;
    };
    const std::string sound = verdicts(plan);
    for (const char* line :
         {"tall buildings: met", "2 points on each test floor: met", "surveyed point on each test floor: met",
          "west dense urban has 1 of 6", "handset models: not checked"}) {
        EXPECT_TRUE(contains(sound, line));
    }
    const std::string thin = verdicts(plan + "x,west,DU,2 Tall St,20,30,41,-88,no\n");
    for (const char* line : {"tall buildings: not met west 2 Tall Street", "4 points in a building: not met",
                             "surveyed point on each test floor: not met west 2 Tall Street floor 20"}) {
        EXPECT_TRUE(contains(thin, line));
    }
}

TEST_F(Testbed, TakesResultsFromTheGatewaysRecords) {
    RunningGateway gateway;
    const std::string now = format_time(std::chrono::floor<Duration>(std::chrono::system_clock::now()));
    const json::Value by_id = gateway.open_call(R"({"imsi": "001010000000001"})");
    gateway.add_location(
        by_id,
        R"({"method": "NEAD-DL2", "civic": {"HNO": "12", "PRD": "North", "RD": "Alder", "STS": "Street", "UNIT": "5B"}})");
    gateway.open_call(
        R"({"msisdn": "+12025550123", "location": {"geodetic": {"lat": 41.6002, "lon": -88.25, "radius": 30, "confidence": 90},
        "scan": [{"mac": "02-00-00-00-00-01", "serving": true}, {"bt": "02-00-00-00-00-02"}]}})");
    gateway.process().stop();
    const std::string placed = fmt::format(
        "point,call,msisdn,started\ntower,{0},,\nshop,,(202) 555-0123,{1}\nshop,,2025550199,{1}\n",
        by_id["id"].text(), now);
    const json::Value report =
        json::parse(testbed(placed, {"--data", gateway.data_folder(), "--within", "10m", "--json", "-"}).out);
    EXPECT_EQ(share(report["conditions"].items().at(0)["condition_4"]), "1/1");
    EXPECT_EQ(share(report["conditions"].items().at(1)["located"]), "1/2");
    EXPECT_EQ(report["scans"].items().at(1)["observed"]["value"].number(), 2);
    EXPECT_EQ(share(report["scans"].items().at(1)["serving"]), "1/1");
    EXPECT_TRUE(contains(report["warnings"].items().at(0).text(), "1 call that was placed is not"));
}

TEST(TestbedStatistics, IntervalsMatchKnownValues) {
    using namespace lab::testbed;
    // Wilson's interval for 81 of 263, and the ranks that bound the median of 100.
    const Estimate share = Share{81, 263}.percent().value();
    EXPECT_NEAR(*share.low, 25.53, 0.01);
    EXPECT_NEAR(*share.high, 36.62, 0.01);
    Sample sample;
    for (int value = 100; value >= 1; --value) {
        sample.add(value);
    }
    EXPECT_EQ(sample.percentile(50)->low, 40);
    EXPECT_EQ(sample.percentile(50)->high, 61);
    EXPECT_EQ(sample.percentile(99)->high, std::nullopt);
}

}  // namespace
}  // namespace haligate::kit
