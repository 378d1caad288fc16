#include <algorithm>
#include <set>

#include "console/recording_gateway.hpp"
#include "haligate/base/text.hpp"
#include "kit/paths.hpp"
#include "kit/postgres.hpp"

namespace haligate {
namespace {

using kit::contains;
using Numbers = std::set<std::string>;

/// Four calls: to Elmford, which an ALI asks about; to the county, which an MLP client asks about; and two
/// that are never located, of which one is in a known cell.
class Recorded : public testing::Test {
protected:
    Recorded() {
        for (const auto& [kind, file] :
             {std::pair{"boundaries", "boundaries.geojson"}, {"cells", "cells.csv"}}) {
            EXPECT_EQ(
                gateway_.run({"import", kind, kit::source_path(std::string("config/demo/") + file)}).status,
                0);
        }
        const json::Value town =
            gateway_.open_call(R"json({"msisdn": "+12025550101", "cell": "00101000A101", "location": {
            "civic": {"HNO": "=HYPERLINK(\"x\")", "RD": "Rüe, \"Haute\""}, "method": "NEAD-DL1", "sources": ["a-gnss"],
            "geodetic": {"lat": 41.5, "lon": -88.24, "radius": 25, "confidence": 90, "altitude": 231}}})json");
        gateway_.ask("e2", {"--esrk", town["esrk"].text()});
        gateway_.add_location(
            town,
            R"({"sources": ["WLAN"], "geodetic": {"lat": 41.5001, "lon": -88.24, "radius": 8, "confidence": 90}})");
        gateway_.release(town);
        gateway_.open_call(
            R"({"msisdn": "+12025550102", "cell": "00101000A101", "morphology": "Dense-Urban", "location": {
            "civic": {"HNO": "9"}, "sources": ["WLAN"], "geodetic": {"lat": 41.5, "lon": -88.28, "radius": 30.2, "confidence": 90}}})");
        gateway_.ask("mlp", {"--msisdn", "2025550102"});
        gateway_.open_call(R"({"msisdn": "+12025550103", "cell": "00101000B202"})");
        gateway_.open_call(R"({"msisdn": "+12025550104"})");
        gateway_.await_records();
    }

    json::Array report(std::vector<std::string> arguments) const {
        arguments.insert(arguments.begin(), {"report", "--format", "json"});
        const kit::Outcome outcome = gateway_.run(arguments);
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return json::parse(outcome.out).items();
    }

    Numbers callers(const std::vector<std::string>& arguments) const {
        Numbers numbers;
        for (const json::Value& row : report(arguments)) {
            numbers.insert(row["callback"].text().substr(row["callback"].text().size() - 3));
        }
        return numbers;
    }

    RecordingGateway gateway_;
};

TEST_F(Recorded, APsapGetsItsOwnCallsAndNoOthers) {
    EXPECT_EQ(callers({"--psap", "sip:sos@elmford.example.test"}), Numbers{"101"});
    EXPECT_EQ(callers({"--psap", "sip:sos@county.example.test"}), (Numbers{"102", "103"}));
    EXPECT_EQ(callers({"--esrk", "2025110110-2025110199"}), Numbers{"101"});
    EXPECT_EQ(callers({"--psap", "LAB"}), Numbers{"101"});
    // The intake's client is called "lab" too, and reported every call.
    EXPECT_EQ(callers({"--psap", "lab"}), Numbers{"102"});
    for (const char* stranger : {"held/lab", "intake/lab", "sip:sos@elmford", "etsi"}) {
        EXPECT_EQ(callers({"--psap", stranger}), Numbers()) << stranger;
    }
    EXPECT_EQ(callers({"--psap", "LAB", "--to", "2001-01-01"}), Numbers());
    EXPECT_EQ(gateway_.run({"report", "--psap", ""}).status, 1);

    // What it was given, and not the better fix that came afterwards.
    const json::Value row = report({"--psap", "e2/LAB"}).at(0);
    EXPECT_EQ(row["method"].text(), "A-GNSS");
    EXPECT_EQ(row["level"].text(), "DL1");
    EXPECT_EQ(row["uncertainty"].number(), 25);
    EXPECT_EQ(row["confidence"].number(), 90);
    EXPECT_EQ(row["morphology"].text(), "suburban");
    EXPECT_EQ(report({"--psap", "sip:sos@elmford.example.test", "--answers"}).at(0)["client"].text(), "LAB");

    EXPECT_TRUE(contains(gateway_.run({"calls", "show", "0101"}).out, "with haligate report"));
    EXPECT_FALSE(contains(gateway_.run({"calls", "show", "0104"}).out, "with haligate report"));
}

TEST_F(Recorded, TheCsvIsReadByAnotherParserAndHoldsNoFormula) {
    const kit::Outcome read = kit::run({"python3", "-c", R"(
import csv, io, sys
for row in csv.DictReader(io.TextIOWrapper(sys.stdin.buffer, encoding="utf-8-sig", newline="")):
    sys.stdout.buffer.write((row["call"] and row["longitude"] + "|" + row["address"]).encode()))"},
                                       gateway_.run({"report", "--psap", "LAB"}).out);
    EXPECT_EQ(read.out, R"csv(-88.24|'=HYPERLINK("x") Rüe, "Haute")csv") << read.err;
}

TEST_F(Recorded, TheAggregateCountsEachCallByItsLatestFix) {
    const std::string csv = gateway_.run({"report"}).out;
    EXPECT_EQ(csv.substr(3),
              "morphology,method,level,calls,percent,located_within_30s,with_altitude,median_uncertainty\r\n"
              "dense urban,WLAN,CVC,1,25,1,0,31\r\n"
              "rural,none,none,1,25,0,0,\r\n"
              "suburban,WLAN,none,1,25,1,0,8\r\n"
              "unknown,none,none,1,25,0,0,\r\n");
    EXPECT_EQ(report({"--psap", "sip:sos@county.example.test", "--aggregate"}).at(0)["percent"].number(), 50);
}

TEST_F(Recorded, CallsAreListedSearchedAndShown) {
    EXPECT_EQ(split(gateway_.run({"calls"}).out, "\n").size(), 5U);
    EXPECT_EQ(json::parse(gateway_.run({"calls", "list", "--live", "--json"}).out).items().size(), 3U);
    EXPECT_EQ(
        json::parse(gateway_.run({"calls", "--limit", "1", "--json"}).out).items().at(0)["msisdn"].text(),
        "+12025550104");
    const json::Value found =
        json::parse(gateway_.run({"calls", "202", "555", "0101", "--json"}).out).items().at(0);

    const std::string shown = gateway_.run({"calls", "show", found["id"].text(), "--messages"}).out;
    for (const char* part : {"sent to LAB", "would be sent", "Routed by position", "Query from E2 LAB",
                             "Location Description"}) {
        EXPECT_TRUE(contains(shown, part));
    }
    const json::Value whole =
        json::parse(gateway_.run({"calls", "show", "0101", "--json", "--messages"}).out);
    EXPECT_EQ(whole["location"]["geodetic"]["radius"].number(), 8);
    const auto& records = whole["records"].items();
    const auto query =
        std::ranges::find(records, "query", [](const json::Value& one) { return one["kind"].text(); });
    ASSERT_NE(query, records.end());
    EXPECT_EQ((*query)["fix"]["location"]["geodetic"]["confidence"].number(), 90);
    EXPECT_EQ(kit::haligate({"decode", (*query)["sent_hex"].text()}).status, 0);

    EXPECT_TRUE(contains(gateway_.run({"calls", "show", "9999"}).err, "no call matches"));
    EXPECT_TRUE(contains(gateway_.run({"calls", "--from", "soon"}).err, "expected a date"));
    EXPECT_TRUE(
        contains(kit::haligate({"calls", "--data", TemporaryFolder().path()}).err, "holds no records"));
}

TEST(Records, EveryFaceRecordsItsPeerAndTheQualityOfWhatItGave) {
    RecordingGateway gateway;
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    gateway.ask("e2", {"--esrk", "2025110100"});
    gateway.ask("mlp", {"--msisdn", "2025550123"});
    net::fetch(call["held_uri"].text());
    kit::haligate({"query", "sip", call["sip_uri"].text()});
    gateway.await_records();
    const json::Value answers =
        json::parse(gateway.run({"report", "--esrk", "2025110100", "--answers", "--format", "json"}).out);
    std::set<std::string> clients;
    for (const json::Value& answer : answers.items()) {
        clients.insert(answer["face"].text() + '/' + answer["client"].text());
        EXPECT_EQ(join({answer["method"].text(), answer["level"].text(), answer["uncertainty"].text(),
                        answer["confidence"].text()},
                       " "),
                  "A-GNSS DL2 25 90");
    }
    EXPECT_EQ(clients, (std::set<std::string>{"e2/LAB", "held/lab", "mlp/lab", "sip/lab"}));
}

TEST(Records, AreReadFromPostgresqlAsFromAFolder) {
    const std::string url = kit::Postgres::fresh_url();
    RecordingGateway gateway({.store = url});
    const json::Value call = gateway.open_call(RecordingGateway::indoor_call);
    gateway.ask("e2", {"--esrk", "2025110100"});
    const auto report = [&] { return kit::haligate({"report", "--psap", "LAB", "--store", url}); };
    EXPECT_TRUE(
        kit::eventually([&] { return contains(report().out, "40 College Drive"); }, std::chrono::seconds(30)))
        << report().err;
    EXPECT_TRUE(
        contains(kit::haligate({"calls", "show", "0123", "--store", url}).out, "with haligate report"));
    kit::WebUser user = gateway.administrator();
    EXPECT_TRUE(contains(user.get("/calls?q=0100").body, call["id"].text()));
    EXPECT_TRUE(contains(user.get("/calls/" + call["id"].text()).body, "Viewed by admin"));
}

TEST(Records, APeerCannotSteerTheTerminal) {
    RecordingGateway gateway;
    net::fetch(gateway.address("held"), net::post("application/held+xml",
                                                  "plain \xC2\x9B"
                                                  "2J text"));
    net::fetch(gateway.address("held"), net::post("application/held+xml", "\x1B[2J"));
    gateway.await_records();
    const std::string shown = gateway.run({"calls", "unmatched", "--messages"}).out;
    EXPECT_TRUE(contains(shown, "plain 2J text"));
    EXPECT_FALSE(contains(shown, "\x1B"));
}

}  // namespace
}  // namespace haligate
