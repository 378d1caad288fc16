#include <filesystem>

#include <unistd.h>

#include "base/counts.hpp"
#include "kit/checks.hpp"
#include "kit/engines.hpp"
#include "kit/paths.hpp"
#include "kit/running_gateway.hpp"
#include "kit/service_areas.hpp"
#include "store/lines.hpp"

namespace haligate::kit {
namespace {

struct Commands : EngineTest {
    Outcome import(const std::string& kind, const std::string& file,
                   std::vector<std::string> options = {}) const {
        options.insert(options.begin(), {"import", kind, "-"});
        return command(std::move(options), file);
    }

    /// The last digits of those of +12025550101 to 4 that a gateway would find.
    std::string stored_lines() const {
        Alarms alarms;
        store::Lines lines(home, "1", alarms);
        std::string found;
        for (const std::string digit : {"1", "2", "3", "4"}) {
            found += lines.find("+1202555010" + digit) ? digit : "";
        }
        return found;
    }

    void import_three_lines() const {
        ASSERT_EQ(
            import("lines", "TN,Address\n2025550101,1 Elm\n2025550102,2 Elm\n", {"--owner", "Acme"}).status,
            0);
        ASSERT_EQ(import("lines", "TN,Address\n2025550103,3 Elm\n", {"--owner", "Other"}).status, 0);
    }
};
ON_BOTH_ENGINES(Commands);

TEST_P(Commands, ReplacingLinesRemovesOnlyThatOwnersAndOnlyAfterAWholeFile) {
    import_three_lines();
    const std::string file = "TN,Address\n+1 202 555 0102,2 Elm\n2025550104,4 Elm\n";
    EXPECT_EQ(import("lines", file, {"--owner", "ACME", "--replace", "--dry-run"}).out,
              "lines: 2 would be imported (1 older removed), 0 refused\n");
    EXPECT_EQ(import("lines", "TN,Address\n", {"--owner", "ACME", "--replace"}).err,
              "--replace removes nothing, because the file has no rows\n");
    EXPECT_EQ(stored_lines(), "123");
    EXPECT_TRUE(
        contains(import("lines", file + "2025550101,1 Elm, Flat 2\n", {"--owner", "ACME", "--replace"}).err,
                 "--replace removes nothing, because 1 row was refused"));
    EXPECT_EQ(stored_lines(), "1234");
    EXPECT_EQ(import("lines", file, {"--owner", "ACME", "--replace"}).out,
              "lines: 2 imported (1 older removed), 0 refused\n");
    EXPECT_EQ(stored_lines(), "234");
}

TEST_P(Commands, CeasedLinesAreRemovedByNumberUnlessTheyArePorted) {
    import_three_lines();
    const std::string ceased = "TN\n(202) 555-0101\n2025550103\n";
    EXPECT_EQ(import("lines", ceased, {"--remove", "--replace"}).status, 1);
    EXPECT_EQ(import("lines", ceased, {"--remove", "--dry-run"}).status, 0);
    EXPECT_EQ(stored_lines(), "123");
    EXPECT_EQ(import("lines", ceased, {"--remove", "--owner", "acme"}).out,
              "lines: 2 read (1 removed, 1 not found), 0 refused\n");
    EXPECT_EQ(stored_lines(), "23");
    EXPECT_EQ(import("lines", ceased, {"--remove"}).status, 0);
    EXPECT_EQ(stored_lines(), "2");
}

TEST_P(Commands, ReplacingPointsLeavesOtherOwnersAlone) {
    import("addresses",
           "Country,State,Inc_Muni,St_Name,St_PosTyp,Add_Number,Latitude,Longitude\nUS,IL,Elmford,Alder,Road,"
           "5,41.5,-88.25\n");
    const auto point = [](const std::string& owner, const std::string& digit) {
        return owner + ",A0-00-00-00-00-0" + digit + ",5 Alder Rd Elmford IL\n";
    };
    const std::string kept = "Owner,MAC,Address\n" + point("ACME", "2");
    const auto owners = [&] { return command({"owners", "list", "--json"}).out; };
    ASSERT_EQ(import("points", kept + point("ACME", "1") + point("OTHER", "3")).err, "");
    const std::string before = owners();
    EXPECT_TRUE(contains(import("points", kept, {"--replace", "--dry-run"}).out, "1 older removed"));
    EXPECT_EQ(import("points", kept + point("ACME", "3"), {"--replace"}).status, 1);
    EXPECT_EQ(owners(), before);
    EXPECT_EQ(import("points", kept, {"--replace"}).out,
              "points: 1 imported (0 new, 0 changed, 1 unchanged, 1 older removed), 0 refused\n");
    EXPECT_EQ(owners(), R"([{"owner":"ACME","points":1},{"owner":"OTHER","points":1}])"
                        "\n");
}

TEST_P(Commands, ARefusedAreaOrCellIsNotLostToReplace) {
    const std::string west = feature_of("sip:west@example.test", polygon_of({box_ring(0, 0, 1, 1)}));
    const std::string east = "sip:east@example.test";
    const auto routes_east = [&](std::vector<std::string> where) {
        where.insert(where.begin(), "route");
        return static_cast<bool>(contains(command(std::move(where)).out, east));
    };
    import("boundaries", collection_of({west, feature_of(east, polygon_of({box_ring(2, 2, 3, 3)}))}));
    const std::string cells = "Cell,Latitude,Longitude\n3101501234567,0.5,0.5\n";
    import("cells", cells + "3101501234568,2.5,2.5\n");

    EXPECT_EQ(import("boundaries", collection_of({west, feature_of(east, "null")}), {"--replace"}).status, 1);
    EXPECT_EQ(import("cells", cells + "3101501234568,north,2.5\n", {"--replace"}).status, 1);
    EXPECT_TRUE(routes_east({"--cell", "3101501234568"}));
    import("cells", cells, {"--replace"});
    EXPECT_FALSE(routes_east({"--cell", "3101501234568"}));
    EXPECT_TRUE(routes_east({"--lat", "2.5", "--lon", "2.5"}));
    import("boundaries", collection_of({west}), {"--replace"});
    EXPECT_FALSE(routes_east({"--lat", "2.5", "--lon", "2.5"}));
}

TEST_P(Commands, AccountsAnswerInWordsAndListUnderAHeading) {
    EXPECT_EQ(command({"users", "list"}).err, "There are no users in " + home.name() + ".\n");
    EXPECT_EQ(command({"users", "list", "--json"}).out, "[]\n");
    const Outcome added =
        command({"users", "add", "Ann", "--owner", "acme", "--owner", "b"}, "correct horse\n");
    EXPECT_EQ(added.out + added.err, "Added user ann in " + home.name() + ".\n");
    command({"users", "add", "root", "--administrator"}, "correct horse\n");
    EXPECT_EQ(command({"users", "list"}).out,
              "USER  ROLE           OWNERS\nann   user           ACME, B\nroot  administrator  -\n");
    command({"owners", "add", "CAFÉ NOIR"});
    EXPECT_EQ(command({"owners", "list"}).out,
              "OWNER      POINTS\nACME       0\nB          0\nCAFÉ NOIR  0\n");
}

TEST(CommandLine, AMistypedDataFolderIsNeitherMadeNorTakenForAnEmptyOne) {
    const TemporaryFolder folder;
    const std::string typo = folder.path() + "/dat";
    for (std::vector<std::string> words : std::vector<std::vector<std::string>>{
             {"users", "list"}, {"owners", "remove", "ACME"}, {"route", "--lat", "1", "--lon", "1"}}) {
        words.insert(words.end(), {"--data", typo});
        const Outcome outcome = haligate(words);
        EXPECT_EQ(outcome.status, 1);
        EXPECT_TRUE(contains(outcome.err, "there is no data folder " + typo));
    }
    EXPECT_FALSE(std::filesystem::exists(typo));
}

TEST(CommandLine, AMistypedCommandGetsTheNearestOrTheChoices) {
    const Outcome near = haligate({"servee", "--lab"});
    EXPECT_EQ(near.status, 2);
    EXPECT_EQ(near.err, "haligate has no command \"servee\"; did you mean serve?\n");
    EXPECT_EQ(haligate({"query", "lost"}).err,
              "query has no command \"lost\"; it has e2, mlp, held, sip, nq\n");
    EXPECT_TRUE(contains(haligate({"help", "import", "lines"}).out, "--remove"));
}

TEST(CommandLine, WhatRootImportsBelongsToTheDataFoldersOwner) {
    constexpr uid_t nobody = 65534;
    const TemporaryFolder folder;
    if (chown(folder.path().c_str(), nobody, nobody) != 0) {
        GTEST_SKIP() << "this needs root";
    }
    ASSERT_EQ(haligate({"import", "cells", "-", "--data", folder.path()},
                       "Cell,Latitude,Longitude\n3101501234567,1,1\n")
                  .status,
              0);
    ASSERT_FALSE(std::filesystem::is_empty(folder.path()));
    EXPECT_EQ(run({"find", folder.path(), "!", "-uid", std::to_string(nobody)}).out, "");
}

TEST(CommandLine, InitCanNameTheDataFolderForEveryOtherCommand) {
    const TemporaryFolder folder;
    const std::string data = folder.path() + R"(/a "b" \ é)";
    ASSERT_EQ(haligate({"init", folder.path(), "--data", data}).status, 0);
    EXPECT_EQ(haligate({"owners", "add", "acme", "--config", folder.path() + "/haligate.toml"}).out,
              "Added owner ACME in " + data + ".\n");
}

TEST(CommandLine, AQueryThatTlsTurnsAwayIsToldOfTheOptions) {
    const TemporaryFolder folder;
    ASSERT_EQ(haligate({"init", folder.path()}).status, 0);
    Process gateway({program(), "serve", "--any-ports", "--config", folder.path() + "/haligate.toml"});
    gateway.await_output("}\n");
    const json::Value ready = json::parse(gateway.out());
    const auto complaint = [](const std::string& face, const std::string& address) {
        return haligate({"query", face, address, "--msisdn", "2025550123"}).err;
    };
    EXPECT_TRUE(contains(complaint("e2", ready["e2"].text()), "--ca"));
    EXPECT_TRUE(contains(complaint("mlp", ready["mlp"].text()), "--ca"));
    EXPECT_TRUE(contains(complaint("held", ready["held"].text().erase(4, 1)), "--ca"));
    gateway.stop();
    EXPECT_FALSE(contains(complaint("e2", ready["e2"].text()), "--ca"));
}

TEST(CommandLine, CallsSaysWhichPsapHoldsAnEarlierFix) {
    const RunningGateway gateway;
    const json::Value call =
        gateway.open_call(R"({"msisdn": "2025550123", "location": {"civic": {"RD": "Alder"}}})");
    const auto shown = [&] {
        return haligate({"calls", "show", "0123", "--data", gateway.data_folder()}).out;
    };
    net::fetch(call["held_uri"].text(), {});
    ASSERT_TRUE(eventually([&] { return contains(shown(), "sent to lab"); }));
    EXPECT_FALSE(contains(shown(), "(an earlier fix)"));
    gateway.add_location(call, R"({"civic": {"RD": "Birch"}})");
    EXPECT_TRUE(eventually([&] { return contains(shown(), "(an earlier fix)"); }));
    EXPECT_TRUE(
        contains(haligate({"calls", "unmatched", "--data", gateway.data_folder()}).err, "No message"));
}

TEST(CommandLine, AnEmptyMappingsKeyMeansTheBuiltInTables) {
    const RunningGateway gateway({.config = "mappings = ''"});
    gateway.open_call(R"({"msisdn": "2025550123"})");
    const TemporaryFolder folder;
    const std::string config = folder.write("haligate.toml", "mappings = ''");
    EXPECT_TRUE(eventually([&] {
        return contains(haligate({"calls", "--config", config, "--data", gateway.data_folder()}).out, "0123");
    }));
}

TEST(CommandLine, OneOfAnythingIsSingular) {
    EXPECT_EQ(counted(1, "row"), "1 row");
    EXPECT_EQ(counted(0, "loss", "losses"), "0 losses");
    EXPECT_EQ(counted(1'234'567, "row"), "1,234,567 rows");
    EXPECT_EQ(grouped(-123), "-123");
    const TemporaryFolder folder;
    const std::string points = folder.write(
        "points.csv", "Point,Morphology,Address,Latitude,Longitude\nA,urban,5 Alder Rd,41.5,-88.25\n");
    const Outcome plan = haligate({"testbed", points});
    EXPECT_TRUE(contains(plan.out + plan.err, "from 1 test point\n"));
}

}  // namespace
}  // namespace haligate::kit
