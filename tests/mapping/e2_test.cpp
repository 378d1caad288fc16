#include "haligate/mapping/e2.hpp"

#include "base/files.hpp"
#include "kit/checks.hpp"
#include "kit/test_calls.hpp"

namespace haligate::mapping {
namespace {

using enum CivicField;
using kit::contains;
using kit::mentions;

class E2Mapping : public testing::Test {
protected:
    std::string field(const std::string& name, const Location& location, const E2Options& options = {}) {
        for (const E2Field& sent : rules.describe(location, options, losses)) {
            if (sent.name == name) {
                return sent.value;
            }
        }
        return "(absent)";
    }

    std::string loc(CivicAddress address, const E2Options& options = {}) {
        return field("LOC", {.civic = std::move(address)}, options);
    }

    int source(std::string_view location_json, const E2Options& options = {}) {
        return rules.position_source(kit::location_from(location_json), options, losses);
    }

    /// Makes a folder in which the built-in table has one change.
    Files changed(const std::string& from, const std::string& to) {
        std::string text = Files().read("e2.toml").text;
        folder.write("e2.toml", text.replace(text.find(from), from.size(), to));
        return Files(folder.path());
    }

    TemporaryFolder folder;
    E2Rules rules;
    Losses losses;
};

TEST_F(E2Mapping, TheLevelGoesHoweverLittleOfTheAddressIsSent) {
    EXPECT_EQ(source(R"({"civic": {"country": "US", "A1": "IL"}, "method": "NEAD-DL2", "sources": ["GPS"],
        "pressure": 99000, "geodetic": {"lat": 41, "lon": -88}})"),
              57);
    EXPECT_EQ(source(R"({"civic": {"country": "US", "LMK": "Elm Hall"}})"), 55);
}

TEST_F(E2Mapping, AStreetInA6StandsInForAMissingRd) {
    EXPECT_EQ(field("STN", {.civic = {{A6, "Elm"}, {STS, "Street"}}}), "Elm Street");
    EXPECT_EQ(field("STN", {.civic = {{A6, "Old Town"}, {RD, "Elm"}}}), "Elm");
    EXPECT_EQ(field("STN", {.civic = {{A6, "Old Town"}, {LMK, "Elm Hall"}}}), "(absent)");
}

TEST_F(E2Mapping, ATypeWordGoesOnlyWhereItRepeatsTheDescriptorBeforeOneWord) {
    EXPECT_EQ(loc({{BLD, "bldg. C"}, {FLR, "22ND FL"}, {UNIT, "Apt #4"}}), "BLD C FLR 22 UNIT #4");
    EXPECT_EQ(loc({{BLD, "Building A North"}, {FLR, "Ground Floor"}}),
              "BLD Building A North FLR Ground Floor");
    EXPECT_EQ(loc({{FLR, "Floor"}, {UNIT, "Room 5"}, {ROOM, "2nd Room"}}),
              "FLR Floor UNIT Room 5 ROOM 2nd Room");
    EXPECT_EQ(loc({{FLR, "5 Floor"}}), "FLR 5 Floor");
    EXPECT_EQ(loc({{FLR, "5th Floor"}, {UNIT, "Apt 4"}}, {.verbatim = true}), "FLR 5th Floor UNIT Apt 4");
}

TEST_F(E2Mapping, TheElementsOf2024ReachLoc) {
    EXPECT_EQ(loc({{UNIT_PRETYPE, "Apartment"}, {UNIT_VALUE, "7B"}, {WING, "East"}}),
              "UNIT 7B LOC Wing East");
}

TEST_F(E2Mapping, ACutIsRecordedAndALinkCanAskForWholeElements) {
    const std::string building(47, 'B');
    const CivicAddress address{{BLD, building}, {ROOM, "102456"}, {PLC, "OBS"}};
    EXPECT_EQ(loc(address), "BLD " + building + " ROOM 102");
    EXPECT_TRUE(mentions(losses, R"(cut LOC: it holds 60 characters, so "456 PLC OBS" is lost)"));
    EXPECT_EQ(loc(address, {.whole_elements = true}), "BLD " + building + " PLC OBS");
    EXPECT_TRUE(mentions(losses, R"("ROOM 102456" is lost)"));
    EXPECT_EQ(loc({{BLD, std::string(55, 'B')}, {FLR, "2"}}), "BLD " + std::string(55, 'B'));
}

TEST_F(E2Mapping, TextIsTransliteratedBeforeItIsCut) {
    EXPECT_EQ(field("MCN", {.civic = {{A3, std::string(31, 'a') + "ß"}}}), std::string(31, 'a') + "s");
    EXPECT_TRUE(mentions(losses, "changed A3"));
    EXPECT_TRUE(mentions(losses, "cut MCN"));
}

TEST_F(E2Mapping, ADirectionalIsAbbreviatedOrJoinsTheStreetInItsPlace) {
    const Location location{.civic = {{PRM, "Old"}, {PRD, "Norte"}, {RD, "Luna"}, {POD, "s.w."}}};
    EXPECT_EQ(rules.describe(location, {}, losses),
              (std::vector<E2Field>{{"STN", "Old Norte Luna"}, {"POD", "SW"}}));
}

TEST_F(E2Mapping, WhatIsNotSentIsNamed) {
    field("MCN", {.civic = {{A1, "IL"}, {A3, "UNINCORPORATED"}, {PC, "60000"}, {PCN, "Elmford"}}});
    EXPECT_TRUE(mentions(losses, "dropped A1, A3, PC:"));
}

TEST_F(E2Mapping, PositionSourceIsTheLevelOrElseTheMethod) {
    const std::string position = R"("geodetic": {"lat": 1, "lon": 2, "radius": 30})";
    const std::string rated =
        R"({"civic": {"RD": "Elm"}, "method": "ELS-DL1", "sources": ["DBH", "A-GPS"], )";
    EXPECT_EQ(source(rated + position + "}"), 56);
    EXPECT_EQ(source(rated + position + "}", {.max_position_source = 31}), 18);
    EXPECT_TRUE(mentions(losses, "dropped address level"));
    EXPECT_EQ(source(R"({"sources": ["BARO", "GPS"], )" + position + "}"), 17);
    EXPECT_EQ(source(R"({"method": "NEAD-DL2", )" + position + "}"), 0);
    EXPECT_EQ(source(R"({"civic": {"RD": "Mast"}, "method": "cell"})"), 6);
    EXPECT_EQ(source(R"({"civic": {"RD": "Mast"}, "method": "Cell", )" + position + "}"), 6);
    EXPECT_EQ(source(R"({"civic": {"RD": "Mast"}, "method": "Cell", "sources": ["GPS"], )" + position + "}"),
              17);
}

TEST_F(E2Mapping, ADescriptionIsReadBack) {
    const Location sent{.civic = {{A3, "Elmford"},
                                  {PRD, "N"},
                                  {RD, "Elm Road"},
                                  {HNO, "12"},
                                  {FLR, "4"},
                                  {ROOM, "ROOM A B"},
                                  {LMKP, "The BLD Mall"},
                                  {LMKP, "Dome"}},
                        .method = "NEAD-DL2",
                        .pressure = Pressure{99'870}};
    const Location read = rules.read({{"HNO", "12"},
                                      {"PRD", "N"},
                                      {"STN", "Elm Road"},
                                      {"MCN", "Elmford"},
                                      {"LOC", "FLR 4 ROOM ROOM A B LMKP The BLD Mall LMKP Dome UBP 099870"}},
                                     57, losses);
    EXPECT_EQ(read, sent);
    EXPECT_TRUE(losses.empty());
}

TEST_F(E2Mapping, AnAddressThatNoSourceRatesIsReadAsTheCellSites) {
    const Location read =
        rules.read({{"STN", "Mast"}, {"STA", "CO"}, {"LOC", "NE SECTOR"}, {"CEL", "7"}}, 25, losses);
    EXPECT_EQ(read.civic, (CivicAddress{{A1, "CO"}, {RD, "Mast"}, {LOC, "NE SECTOR"}}));
    EXPECT_TRUE(read.has_cell_address());
    EXPECT_EQ(read.sources, std::vector<std::string>{"Handset"});
    EXPECT_TRUE(mentions(losses, "dropped CEL"));
}

TEST_F(E2Mapping, TheOperatorsTableIsUsedAndChecked) {
    rules = E2Rules(changed(R"("Unit", )", R"("Suite", )"));
    EXPECT_EQ(loc({{UNIT, "Suite 200"}}), "UNIT 200");

    const auto error = [&](const std::string& from, const std::string& to) {
        return kit::error_of([&] { rules = E2Rules(changed(from, to)); });
    };
    EXPECT_TRUE(
        contains(error(R"(["HNS"])", R"(["HNX"])"), R"(e2.toml:12: field.from: "HNX" is not a civic)"));
    EXPECT_TRUE(
        contains(error("DL2 = 57", "DL2 = 570"), "position_source.DL2: expected a number from 0 to 255"));
    EXPECT_TRUE(contains(error("ordinals = true", "ordinal = true"), "did you mean ordinals?"));
    EXPECT_TRUE(contains(error(R"(name = "HNS")", R"(name = "HNO")"), "another field has this name"));
}

}  // namespace
}  // namespace haligate::mapping
