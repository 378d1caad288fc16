#include "base/files.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "nead/selection/floors.hpp"
#include "scene.hpp"

namespace haligate::nead {
namespace {

using enum CivicField;

struct AnnexB : testing::Test, Scene {};
struct Selecting : testing::Test, Scene {};

TEST_F(AnnexB, OutdoorsGivesNoDispatchableLocation) {
    hear(-78);
    EXPECT_EQ(outcome(), "none");
    hear(-88, at(12, {{PLC, "RSS"}}));
    hear(-91, at(14, {{PLC, "CMS"}}));
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=12");
}

TEST_F(AnnexB, AGuestInAHouseGetsThatHouse) {
    hear(-55, at(12, {{PLC, "RMS"}}));
    hear(-80, at(14, {{PLC, "RSS"}}));
    hear(-84);
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=12");
}

TEST_F(AnnexB, AHouseWithoutPowerGetsItsNeighbourButNoClaim) {
    hear(-72, at(14, {{PLC, "RSS"}}));
    hear(-84, at(10, {{PLC, "RSS"}}));
    hear(-88, at(16, {{PLC, "RMS"}}));
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=14");
}

TEST_F(AnnexB, ABeaconAndAnAccessPointGiveThe24thFloor) {
    hear(-58, at(1, {{FLR, "24"}, {PLC, "CMM"}}));
    hear(-70, at(1, {{FLR, "24"}, {PLC, "CMM"}}), Radio::bluetooth);
    hear(-74, at(1, {{FLR, "23"}, {PLC, "CMM"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=1 FLR=24");
    points[1].civic.set(ROOM, "2410");
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=1 FLR=24 ROOM=2410");
}

TEST_F(AnnexB, BeaconsInAParkGiveTheShow) {
    hear(-66, at(900, {{LMK, "Park"}, {LOC, "Parrot Show"}}), Radio::bluetooth);
    hear(-90, at(900, {{LMK, "Park"}, {LOC, "Snack Bar"}}), Radio::bluetooth);
    fix(250, 15);
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=900 LMK=Park LOC=Parrot Show");
    points[0].civic.set(PLC, "CMS");
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=900 LMK=Park LOC=Parrot Show");
}

TEST_F(AnnexB, TheBuildingAcrossTheStreetGivesItsFloorButNoSuite) {
    hear(-72, at(2, {{FLR, "24"}, {UNIT, "2401"}}));
    hear(-76, at(2, {{FLR, "24"}, {UNIT, "2402"}}));
    hear(-93, at(2, {{FLR, "24"}, {UNIT, "2401"}}), Radio::bluetooth);
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=2 FLR=24");
}

TEST_F(Selecting, AUnitNeedsAClearLeadWhichServingCanGive) {
    hear(-52, at(5, {{FLR, "3"}, {UNIT, "31"}, {NAM, "Occupant"}}));
    hear(-51, at(5, {{FLR, "3"}, {UNIT, "32"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=3");
    last().serving = true;
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 FLR=3 UNIT=32");
}

TEST_F(Selecting, OneUnitSpeltInTwoWaysIsNotItsOwnRival) {
    hear(-45, at(5, {{FLR, "Floor 3"}, {UNIT, "Apt 1-12"}}));
    hear(-47, at(5, {{FLR, "3rd"}, {UNIT, "#1-12"}}));
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 FLR=Floor 3 UNIT=Apt 1-12");
    points[1].civic.set(UNIT, "11-2");
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=Floor 3");
}

TEST_F(Selecting, NoLevelIsClaimedWithoutAStreetAddress) {
    hear(-40, {{A3, "Elmford"}});
    EXPECT_EQ(outcome(), "none");
    points[0].civic = {{A3, "Elmford"}, {FLR, "3"}, {ROOM, "5"}};
    EXPECT_EQ(outcome(), "NEAD-CVC FLR=3 ROOM=5");
}

TEST_F(Selecting, ADoubtfulRoomOrSeatIsLeftOutOfAClearUnit) {
    hear(-55, at(5, {{UNIT, "200"}, {ROOM, "A"}, {SEAT, "7"}}));
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 UNIT=200 ROOM=A");
    last().rssi = -40;
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 UNIT=200 ROOM=A SEAT=7");
    hear(-44, at(5, {{UNIT, "200"}, {ROOM, "B"}}));
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 UNIT=200");
}

TEST_F(Selecting, TheLouderAStrangerTheLessIsClaimed) {
    hear(-60, at(5, {{FLR, "3"}, {UNIT, "31"}}));
    hear(-75);
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 FLR=3 UNIT=31");
    last().rssi = -58;
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=3");
    last().rssi = -33;
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=5");
    last().serving = true;
    EXPECT_EQ(outcome(), "none");
    EXPECT_TRUE(kit::contains(select().explanation, "elsewhere"));
}

TEST_F(Selecting, EarphonesAndAKnownDevicesOtherBssidsAreNoStrangers) {
    const Mac router = hear(-50, at(12, {{PLC, "RSS"}})).mac;
    hear(-30, Radio::bluetooth);
    hear(-48).mac = Mac{router.bits + 0x0200'0000'0001};
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=12");
}

TEST_F(Selecting, ManyBssidsOrRepeatsOfOneDeviceDoNotOutvoteANearerOne) {
    hear(-52, at(5, {{FLR, "2"}}));
    for (std::uint64_t bssid = 0; bssid < 4; ++bssid) {
        hear(-61, at(5, {{FLR, "3"}})).mac = Mac{0xA0'0000'0000 + bssid};
        last().mac = points.back().mac;
        location.scan.sightings.push_back(Sighting(last()));
    }
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=2");
}

TEST_F(Selecting, TwoSpellingsOfAStreetAreOneBuilding) {
    hear(-60, at(5, {{STS, "Road"}, {FLR, "2"}}));
    hear(-61, at(5, {{STS, "RD"}, {FLR, "Floor 2"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=2");
    points[1].civic.set(STS, "Court");
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=5");
}

TEST_F(Selecting, FloorsThatDisagreeAreLeftOut) {
    hear(-60, at(5, {{FLR, "2"}}));
    hear(-61, at(5, {{FLR, "7"}}));
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=5");
    points[1].civic.set(FLR, "Mezzanine");
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=2");
}

TEST_F(Selecting, ABuildingWithZonesNeedsOne) {
    hear(-55, at(5, {{FLR, "2"}})).building_has_zones = true;
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=5 FLR=2");
    hear(-58, at(5, {{FLR, "2"}, {LOC, "Zone=NW"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 LOC=Zone=NW FLR=2");
    hear(-59, at(5, {{FLR, "2"}, {LOC, "Zone=SE"}}));
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=5 FLR=2");
}

TEST_F(Selecting, AFixWithholdsAnAddressThatItContradicts) {
    hear(-45, at(12, {{PLC, "RSS"}}));
    fix(200, 20);
    EXPECT_EQ(outcome(), "none");
    fix(200, 80);
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=12");

    points[0].civic.set(PLC, "CMS");
    fix(200, 20);
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=12");
    fix(2000, 0);
    EXPECT_EQ(outcome(), "none");
    location.method = "Cell";
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=12");
}

TEST_F(Selecting, AMovedRouterIsOutvotedUnlessTheFixBearsItOut) {
    const Mac moved = hear(-47, at(99, {{PLC, "RSS"}}), Radio::wifi, 40'000).mac;
    hear(-60, at(5, {{FLR, "2"}}));
    hear(-63, at(5, {{FLR, "2"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=2");
    EXPECT_EQ(select().strays, std::vector{moved});
    fix(40'000, 30);
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=99");
    EXPECT_TRUE(select().strays.empty());
}

TEST_F(Selecting, ASuspiciousPointCountsForLess) {
    hear(-35, at(7, {{FLR, "1"}, {UNIT, "A"}})).suspicious = true;
    EXPECT_EQ(outcome(), "NEAD-CVC HNO=7");
    last().rssi = -48;
    hear(-58, at(5, {{FLR, "2"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=2");
}

TEST_F(Selecting, WithoutStrengthsAUnitNeedsTheServingFlag) {
    hear(std::nullopt, at(5, {{FLR, "3"}, {UNIT, "31"}}));
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=3");
    last().rssi = 127;
    EXPECT_EQ(outcome(), "NEAD-DL1 HNO=5 FLR=3");
    last().serving = true;
    EXPECT_EQ(outcome(), "NEAD-DL2 HNO=5 FLR=3 UNIT=31");
}

TEST_F(Selecting, AnElsThatKnowsThePhoneLocatesItHoweverFaintThePoint) {
    hear(-72, at(5, {{FLR, "4"}, {ROOM, "254"}})).from_els = true;
    EXPECT_EQ(select().civic.get(ROOM), "");
    location.scan.ue_mac = Mac{1};
    EXPECT_EQ(outcome(), "ELS-DL2 HNO=5 FLR=4 ROOM=254");
}

TEST(Floors, LabelsArePlacedTogether) {
    const auto words = SelectionRules().floor_words;
    using Storeys = std::vector<std::optional<double>>;
    EXPECT_EQ(
        storeys_of({"B2", "Basement", "G", "Mezzanine", "2", "3rd Floor", "Fourth", "L5", "Roof"}, words),
        (Storeys{-1, 0, 1, 1.5, 2, 3, 4, 5, std::nullopt}));
    EXPECT_EQ(storeys_of({"B-1", "Ground Floor", "F1", "2M", "Level -2", "Lower Ground", "2 West"}, words),
              (Storeys{-1, 0, 1, 2.5, -2, -1, std::nullopt}));
}

TEST(SelectionRules, AnOperatorsFileIsUsedAndChecked) {
    const TemporaryFolder folder;
    std::string text = read_file(kit::source_path("mappings/selection.toml"));
    const std::size_t place = text.find("lead_db = 12");
    folder.write("selection.toml", text.replace(place, 12, "lead_db = 25"));
    EXPECT_EQ(SelectionRules(mapping::Files(folder.path())).unit.lead_db, 25);
    folder.write("selection.toml", text.replace(place, 12, "lead_db = -1"));
    EXPECT_TRUE(
        kit::contains(kit::error_of([&] { SelectionRules{mapping::Files(folder.path())}; }), "lead_db"));
}

}  // namespace
}  // namespace haligate::nead
