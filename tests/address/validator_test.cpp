#include <thread>

#include <gtest/gtest.h>

#include "haligate/base/text.hpp"
#include "kit/address_points.hpp"
#include "kit/checks.hpp"

namespace haligate::address {
namespace {

using enum CivicField;

constexpr std::string_view authority =
    R"(AddNum_Pre,Add_Number,AddNum_Suf,St_PreDir,St_PreTyp,St_PreSep,St_Name,St_PosTyp,St_PosDir,Unit,LandmkName,Milepost,Inc_Muni,County,State,Post_Code,Latitude,Longitude
,12,,,,,Main,ST,,,,,Elmford,Tarn,MA,01234,42.1,-71.1
,12,,,,,Main,ST,,APT 9,,,Elmford,Tarn,MA,01234,42.1002,-71.1
,12,A,,,,Main,ST,,,,,Elmford,Tarn,MA,01234,42.11,-71.1
,12,1/2,,,,Main,ST,,,,,Elmford,Tarn,MA,01234,42.12,-71.1
,16,,,,,Main,ST,,,Town Hall,,Elmford,Tarn,MA,01234,42.13,-71.1
,21,,,,,Main,ST,,,,,Elmford,Tarn,MA,01234,42.14,-71.1
,40,,,,,Main,AVE,,,,,Elmford,Tarn,MA,01234,42.15,-71.1
,12,,,,,Main,ST,,,,,Union City,Tarn,MA,01250,42.3,-71.1
,3,,,,,Oak,ST,,,,,Union,Tarn,MA,01251,42.4,-71.1
,7,,N,,,Fifth,AVE,,,,,Elmford,Tarn,MA,01234,42.16,-71.1
,9,,S,,,Fifth,AVE,,,,,Elmford,Tarn,MA,01234,42.17,-71.1
,8,,,,,21st,ST,NW,,,,Elmford,Tarn,MA,01234,42.17,-71.2
,5,,,,,Saint Mary's,RD,,,,,Elmford,Tarn,MA,01234,42.18,-71.1
,5,,,,,North,ST,,,,,Elmford,Tarn,MA,01234,42.19,-71.1
,5,,,,,E,ST,,,,,Elmford,Tarn,MA,01234,42.19,-71.2
,5,,,,,Park,PL,,,,,Elmford,Tarn,MA,01234,42.2,-71.1
,5,,,,,Mill Square,RD,,,,,Elmford,Tarn,MA,01234,42.2,-71.2
,5,,,AVE,,A,,,,,,Elmford,Tarn,MA,01234,42.21,-71.1
,1,,,Avenue,of the,Arts,,,,,,Elmford,Tarn,MA,01234,42.22,-71.1
,5,,,,,Peñasco,WAY,,,,,Elmford,Tarn,MA,01234,42.23,-71.1
,5,,,,,LaSalle,CT,,,,,Elmford,Tarn,MA,01234,42.24,-71.1
194-0,3,,,,,Harbor,BLVD,,,,,Elmford,Tarn,MA,01234,42.25,-71.1
,6,,,,,Ash,ST,,,,,Elmford,Tarn,MA,01234,42.26,-71.1
,6,,,,,Ash,ST,,,,,Elmford,Tarn,MA,01235,42.36,-71.1
,,,,,,,,,,Old Stone Bridge,,Elmford,Tarn,MA,,42.27,-71.1
,4,,,,,County,RD,,,,,Elmford,Tarn,MA,01234,42.29,-71.1
,,,,State Route,,9,,,,,15,Elmford,Tarn,MA,,42.28,-71.1
,357,1/2,E,,,500,,N,,,,BRAMBLE CITY,HOLLOW,UT,84000,41.7,-111.8
,2,,,,,Bay,RD,,,,,Port Washington,,NY,,40.8,-73.7
)";

class Validating : public testing::Test {
protected:
    static void SetUpTestSuite() {
        points = std::make_unique<kit::AddressPoints>();
        ASSERT_EQ(points->import_text(authority).err, "");
    }
    static void TearDownTestSuite() { points.reset(); }

    /// The address that is accepted; else the invalid fields and the first alternative.
    static std::string outcome(const TypedAddress& typed) {
        const Validation result = points->validator().validate(typed);
        if (result.is_valid()) {
            return describe(result.civic);
        }
        EXPECT_NE(result.reason, "");
        std::string text;
        for (const CivicField field : result.invalid_fields) {
            text.append(name_of(field)).append("? ");
        }
        for (const CivicAddress& alternative : result.alternatives) {
            EXPECT_TRUE(points->validator().validate({alternative}).is_valid()) << describe(alternative);
        }
        return text + (result.alternatives.empty() ? "-" : describe(result.alternatives[0]));
    }

    static void expect_lines(std::initializer_list<std::pair<std::string, std::string>> cases) {
        for (const auto& [line, expected] : cases) {
            EXPECT_TRUE(outcome({.line = line}).starts_with(expected))
                << line << " gave " << outcome({.line = line});
        }
    }

    static inline std::unique_ptr<kit::AddressPoints> points;
};

TEST_F(Validating, DeliversCldxfWithTheAuthoritysGeocode) {
    const Validation result = points->validate("7 n. 5th av apt 4, 2nd floor, elmford massachusetts");
    const CivicAddress expected{{country, "US"}, {A1, "MA"},      {A2, "Tarn"},      {A3, "Elmford"},
                                {PRD, "North"},  {RD, "Fifth"},   {STS, "Avenue"},   {HNO, "7"},
                                {PC, "01234"},   {UNIT, "apt 4"}, {FLR, "2nd floor"}};
    EXPECT_EQ(result.civic, expected) << describe(result.civic);
    EXPECT_EQ(result.geocode, (Geocode{{42.16, -71.1}}));
    EXPECT_EQ(result.building, points->validate("7 NORTH FIFTH AVENUE #9 01234").building);
    EXPECT_NE(result.building, points->validate("9 S Fifth Ave").building);
}

TEST_F(Validating, ABasementIsAFloor) {
    for (const std::string floor : {"Basement", "BSMT", "Basement Level", "Basement Level 2"}) {
        for (const std::string& line : {"16 Main St, " + floor + ", Elmford MA", "16 Main St " + floor,
                                        floor + ", 16 Main St, Elmford"}) {
            const CivicAddress address = points->validate(line).civic;
            EXPECT_EQ(address.get(FLR), floor) << line;
            EXPECT_FALSE(address.has(UNIT)) << line;
        }
    }
    const CivicAddress flat = points->validate("16 Main St Basement Apt 2").civic;
    EXPECT_EQ(flat.get(FLR), "Basement");
    EXPECT_EQ(flat.get(UNIT), "Apt 2");
}

TEST_F(Validating, AcceptsNumbersAsTyped) {
    expect_lines({{"12a main st elmford", "12 A Main Street"},
                  {"12-A Main St, Elmford", "12 A Main Street"},
                  {"12 A Main St, Elmford", "12 A Main Street"},
                  {"12½ Main St, Elmford", "12 1/2 Main Street"},
                  {"12 ½ Main St, Elmford", "12 1/2 Main Street"},
                  {"12-1/2 Main St, Elmford", "12 1/2 Main Street"},
                  {"194-03 Harbor Blvd", "194-03 Harbor Boulevard"},
                  {"#16 Main St", "16 Main Street, Elmford"},
                  {"16, Main St", "16 Main Street, Elmford"},
                  {"One Avenue of the Arts", "1 Avenue of the Arts"},
                  {"357 1/2 E 500 N Bramble UT", "357 1/2 East 500 North, BRAMBLE CITY"},
                  {"357½ East 500N, City of Bramble", "357 1/2 East 500 North"},
                  {"State Rte 9, Milepost 15, Elmford", "State Route 9, Milepost 15"}});
}

TEST_F(Validating, AcceptsStreetsAsTyped) {
    expect_lines({{"7 N 5 Ave", "7 North Fifth Avenue"},
                  {"8 Twenty-First St N.W.", "8 21st Street Northwest"},
                  {"8 twenty first street north west", "8 21st Street Northwest"},
                  {"8 21st St, NW, Elmford", "8 21st Street Northwest"},
                  {"5 St. Marys Rd", "5 Saint Mary's Road"},
                  {"5 Saint Mary’s Road", "5 Saint Mary's Road"},
                  {"5 North St", "5 North Street"},
                  {"5 E St", "5 E Street"},
                  {"5 Park Pl", "5 Park Place"},
                  {"5 Park, Elmford", "5 Park Place"},
                  {"5 Ave A Elmford", "5 Avenue A"},
                  {"5 penasco way", "5 Peñasco Way"},
                  {"5 La Salle Ct", "5 LaSalle Court"}});
}

TEST_F(Validating, AcceptsAreasAsTyped) {
    expect_lines({{"12 Main St Elmford MA 1234", "12 Main Street, Elmford"},
                  {"12 Main St 01250-0001", "12 Main Street, Union City"},
                  {"12 Main St, Elmford, Tarn County, Mass. 01234, USA", "12 Main Street, Elmford"},
                  {"12 Main St\nElmford MA", "12 Main Street, Elmford"},
                  {"2 Bay Rd Port Washington", "2 Bay Road, Port Washington"},
                  {"2 Bay Rd, Port Washington, New York 11050", "2 Bay Road, Port Washington, NY 11050"},
                  {"6 Ash St, Elmford 01235", "6 Ash Street, Elmford, MA 01235"}});
}

TEST_F(Validating, KeepsSubaddressesAsGiven) {
    expect_lines({{"16 Main St #4", "16 Main Street, Unit 4, Elmford"},
                  {"16 Main St 4B Elmford", "16 Main Street, Unit 4B, Elmford"},
                  {"Suite 200, 16 Main St", "16 Main Street, Suite 200, Elmford"},
                  {"16 Main St Bldg C Fl 3 Rm 12 Elmford MA", "16 Main Street, Bldg C, Fl 3, Rm 12, Elmford"},
                  {"16 Main St, Elmford MA 01234 Apt4", "16 Main Street, Apt 4, Elmford"},
                  {"Office Depot, 16 Main St", "Office Depot, 16 Main Street, Elmford"}});
    const CivicAddress typed{{HNO, "16"},      {RD, "Main St"}, {FLR, "-1"},
                             {LOC, "Zone=NW"}, {SEAT, "<b>"},   {PLC, "cmm"}};
    const CivicAddress civic = points->validator().validate({typed}).civic;
    EXPECT_EQ(civic.get(FLR), "-1");
    EXPECT_EQ(civic.get(LOC), "Zone=NW");
    EXPECT_EQ(civic.get(SEAT), "<b>");
    EXPECT_EQ(civic.get(PLC), "CMM");
}

TEST_F(Validating, GeocodesAUnitThatTheAuthorityKnows) {
    EXPECT_EQ(points->validate("12 Main St #9, Elmford").geocode, (Geocode{{42.1002, -71.1}}));
    EXPECT_EQ(points->validate("12 Main St #8, Elmford").geocode, (Geocode{{42.1, -71.1}}));
}

TEST_F(Validating, FindsElementsInTheWrongFields) {
    for (const CivicAddress& typed : std::initializer_list<CivicAddress>{
             {{RD, "12 Main St"}, {A3, "Elmford"}},
             {{HNO, "12 Main St"}, {A3, "Elmford, MA 01234"}},
             {{A3, "12 Main St, Elmford"}},
             {{LOC, "12 Main St, Elmford"}},
             {{HNO, "12"}, {A6, "Main St"}, {PCN, "Elmford"}},
             {{HNO, "12.0"}, {RD, "Main St"}, {STS, "Street"}, {PC, "1234"}, {country, "United States"}}}) {
        EXPECT_EQ(outcome({typed}), "12 Main Street, Elmford, MA 01234") << describe(typed);
    }
}

TEST_F(Validating, FindsLandmarks) {
    expect_lines({{"town hall, elmford ma", "Town Hall, 16 Main Street"},
                  {"Town Hall Room 5", "Town Hall, 16 Main Street, Room 5"},
                  {"Old Stone Bridge", "Old Stone Bridge, Elmford"},
                  {"Town Hall, 18 Main St, Elmford", "HNO? "}});
    EXPECT_EQ(outcome({{{LMKP, "Town"}, {LMKP, "Hall"}, {A3, "Elmford"}}}),
              "Town Hall, 16 Main Street, Elmford, MA 01234");
    EXPECT_EQ(outcome({{{LMK, "Town Hall"}, {A3, "Union"}}}), "LMK? -");
}

TEST_F(Validating, RefusesANearMissWithTheFieldAndAnAlternative) {
    expect_lines({{"18 Main St Apt 2, Elmford", "HNO? 16 Main Street, Apt 2, Elmford"},
                  {"16B Main St, Elmford", "HNS? 16 Main Street"},
                  {"5 Park Ave, Elmford", "STS? 5 Park Place"},
                  {"5 Park Ct", "STS? 5 Park Place"},
                  {"7 W Fifth Ave, Elmford", "PRD? 7 North Fifth Avenue"},
                  {"16 Main St N, Elmford", "POD? 16 Main Street"},
                  {"16 Mian St, Elmford", "RD? 16 Main Street"},
                  {"16 Main Stret, Elmford", "RD? 16 Main Street"},
                  {"16 Main St, Elmfort", "A3? 16 Main Street, Elmford"},
                  {"16 Main St, Springfield MA", "A3? 16 Main Street, Elmford"},
                  {"16 Main St, Elmford VT", "A1? 16 Main Street"},
                  {"16 Main St, Elmford MA 01299", "PC? 16 Main Street, Elmford, MA 01234"},
                  {"2 Bay Rd 90210", "PC? 2 Bay Road"},
                  {"12 Main St, Union MA", "A3? "},
                  {"5 East St", "RD? 5 E Street"},
                  {"5 Mill Sq, Elmford", "RD? 5 Mill Square Road"},
                  {"4 County Road 5, Elmford", "RD? "},
                  {"5 Prak Pl", "RD? 5 Park Place"},
                  {"9 Zanzibar Rd", "RD? -"}});
}

TEST_F(Validating, RefusesANumberThatIsOnlyNear) {
    expect_lines({{"near 16 Main St, Elmford", "HNO? "},
                  {"across from 16 Main St", "HNO? "},
                  {"Drive By, 16 Main St", "Drive By, 16 Main Street"}});
    for (const std::string number : {"~16", "~ 16", "\u224816", "<16", "16?", "16 (?)", "16+", "\u00B1 16"}) {
        expect_lines({{number + " Main St, Elmford", "HNO? 16 Main Street"}});
    }
    for (const char* number : {"about 16", "circa 16", "~16", "~ 16", "16 ?"}) {
        EXPECT_EQ(outcome({{{HNO, number}, {RD, "Main St"}}}), "HNO? 16 Main Street, Elmford, MA 01234");
    }
}

TEST_F(Validating, DropsNeitherALineNorTheFieldsBesideIt) {
    const CivicAddress fields{{HNO, "16"}, {RD, "Main"}, {STS, "Street"}};
    for (const char* line : {"16 Main St, Floor 3", "Floor 3"}) {
        EXPECT_EQ(outcome({fields, line}), "16 Main Street, Floor 3, Elmford, MA 01234");
    }
    EXPECT_FALSE(points->validator().validate({fields, "21 Main St"}).is_valid());
    EXPECT_FALSE(points->validator().validate({{{RD, "Park Pl"}}, "21 Main St"}).is_valid());
}

TEST_F(Validating, ReadsAZoneOnALine) {
    EXPECT_EQ(points->validate("16 Main St, Floor 3, Zone=NE, Elmford MA").civic.get(LOC), "Zone NE");
}

TEST_F(Validating, RefusesAnAmbiguousOmission) {
    expect_lines({{"16 Main, Elmford", "STS? 16 Main Street"},
                  {"7 Fifth Ave, Elmford", "PRD? 7 North Fifth Avenue"},
                  {"12 Main St", "A3? "},
                  {"6 Ash St, Elmford", "PC? "},
                  {"Main St, Elmford", "HNO? "}});
    EXPECT_EQ(points->validate("12 Main St").alternatives.size(), 2);
}

TEST_F(Validating, RefusesWhatIsNoAddress) {
    expect_lines({{"", "RD? -"}, {", . # -", "RD? -"}, {"12", "RD? -"}, {std::string(5000, 'x'), "RD? -"}});
    EXPECT_TRUE(kit::contains(points->validate("PO Box 12, Elmford MA").reason, "post office box"));
    EXPECT_EQ(outcome({{{HNO, "16"}, {RD, "Main St"}, {PLC, "XYZ"}}}), "PLC? -");
    EXPECT_EQ(outcome({{{HNO, "16"}, {RD, "Main St"}, {PLC, "bus"}}}), "16 Main Street, Elmford, MA 01234");
    EXPECT_EQ(outcome({{{HNO, "16"}, {RD, "Main St"}, {PLC, "office"}}}),
              "16 Main Street, Elmford, MA 01234");
}

TEST_F(Validating, AnyJumbleOfWordsGetsAnAnswer) {
    const std::vector<std::string_view> words = split(
        "12 5 1/2 ½ A N E St Ave Main Park # Apt Fl Floor 2nd , - . Box PO US MA FL 01234 1234 Elmford of "
        "the "
        "Old County Route Ext One Twenty 400E Apt4 Rear Town Hall \xFF 北 99999999999999999999");
    std::uint32_t seed = 1;
    for (int i = 0; i < 4000; ++i) {
        std::string line;
        for (int count = i % 8; count >= 0; --count) {
            seed = seed * 1664525 + 1013904223;
            line.append(words[(seed >> 8) % words.size()]).append(seed >> 29 == 0 ? "" : " ");
        }
        const Validation result = points->validator().validate(
            i % 3 == 0 ? TypedAddress{{{HNO, line}, {A3, line}}} : TypedAddress{.line = line});
        ASSERT_EQ(result.is_valid(), result.invalid_fields.empty()) << line;
    }
}

TEST_F(Validating, ServesSeveralThreads) {
    std::vector<std::jthread> threads;
    for (const std::string number : {"16", "21"}) {
        threads.emplace_back([number] {
            for (int i = 0; i < 300; ++i) {
                EXPECT_EQ(points->validate(number + " Main St").civic.get(HNO), number);
            }
        });
    }
}

}  // namespace
}  // namespace haligate::address
