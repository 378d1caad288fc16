#include <gtest/gtest.h>

#include "kit/address_points.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"

namespace haligate::address {
namespace {

using enum CivicField;
using kit::AddressPoints;
using kit::contains;

const std::string header = "Add_Number,St_Name,St_PosTyp,Inc_Muni,State,Latitude,Longitude\n";

TEST(AddressImport, ReadsEachSchemeOfColumnNames) {
    for (
        const std::string_view file :
        {"ADD_NUMBER,ADDNUM_SUF,ST_PREDIR,ST_NAME,ST_POSTYP,INC_MUNI,STATE,POST_CODE,LATITUDE,LONGITUDE\n12,"
         "B,N,Elm,St,Tarn,MA,1234,42.5,-71.5\n",
         "Add_Number,AddNum_Suf,AddNum_Cmp,St_PreDir,St_Name,St_PosTyp,A3,A1,Post_Code,Latitude,"
         "Longitude\n12,B,12B,North,Elm,Street,Tarn,MA,01234,42.5,-71.5\n",
         "Add_Number,AddNum_Suf,StN_PreDir,St_Name,StN_PosTyp,StNam_Full,Inc_Muni,State,Zip_Code,Latitude,"
         "Longitude\n12,B,North,Elm,Street,North Elm Street,Tarn,MA,01234,42.5,-71.5\n",
         "LON,LAT,NUMBER,STREET,UNIT,CITY,DISTRICT,REGION,POSTCODE,ID,HASH\n-71.5,42.5,12B,N Elm "
         "St,,Tarn,,MA,01234-5678,,9f\n",
         "hno;hns;prd;rd;sts;a3;a1;pc;lat;lon\n12;B;n;Elm;st;Tarn;Massachusetts;01234;42,5;-71,5\n",
         "Address,Y,X\n\"12B N Elm St, Tarn, MA 01234\",42.5,-71.5\n",
         R"({"type":"FeatureCollection","features":[{"type":"Feature","geometry":{"type":"Point","coordinates":[-71.5,42.5]},
                 "properties":{"number":"12B","street":"N Elm St","city":"Tarn","region":"MA","postcode":1234}}]})"}) {
        const AddressPoints points;
        const bool has_hash = std::string_view(file).find("HASH") != std::string_view::npos;
        EXPECT_EQ(points.import_text(file).err,
                  has_hash ? "These columns are not known by name: \"ID\", \"HASH\"\n" : "")
            << file;
        const Validation result = points.validate("12b north elm street, tarn");
        const CivicAddress expected{{country, "US"}, {A1, "MA"},  {A3, "Tarn"}, {PRD, "North"}, {RD, "Elm"},
                                    {STS, "Street"}, {HNO, "12"}, {HNS, "B"},   {PC, "01234"}};
        EXPECT_EQ(result.civic, expected) << file;
        EXPECT_EQ(result.geocode, (Geocode{{42.5, -71.5}})) << file;
    }
}

TEST(AddressImport, RefusesOnlyTheBadRowsAndSaysWhy) {
    const AddressPoints points;
    const kit::Outcome import = points.import_text(
        header +
        "1,Elm,St,Tarn,MA,42,-71\n,Elm,St,Tarn,MA,42,-71\n3,,,Tarn,MA,42,-71\n4,Elm,St,Tarn,MA,,-71\n"
        "5,Elm,St,Tarn,MA,42,771234\n6,Elm,St,Tarn,MA,0,0\nnone,Elm,St,Tarn,MA,42,-71\n7,Elm,St,Tarn,MA,-71,"
        "42\n");
    EXPECT_EQ(import.status, 1);
    for (const std::string_view message :
         {"row 3, column Add_Number", "row 4, column St_Name",
          "row 5, column Latitude: the latitude is missing", "row 6, column Longitude",
          "row 7, column Latitude: 0, 0", "row 8, column Add_Number",
          "row 9, column Latitude: this is in Antarctica"}) {
        EXPECT_TRUE(contains(import.err, message));
    }
    EXPECT_TRUE(points.validate("1 Elm St").is_valid());
    EXPECT_FALSE(points.validate("6 Elm St").is_valid());
    EXPECT_TRUE(contains(points.import_text("Add_Number,St_Name\n1,Elm\n").err, "Latitude and Longitude"));
}

TEST(AddressImport, UndoesASpreadsheetsNumberFormats) {
    const AddressPoints points;
    points.import_text(
        header + "7.0,Elm,St,Tarn,MA,42,-71\n\"1,045\",Elm,St,Tarn,MA,42,-71\n2 045,Elm,St,Tarn,MA,42,-71\n");
    for (const std::string number : {"7", "1045", "2045"}) {
        EXPECT_EQ(house_number(points.validate(number + " Elm St").civic), number);
    }
    EXPECT_TRUE(points.validator().validate({{{HNO, "1,045"}, {RD, "Elm"}}}).is_valid());
}

TEST(AddressImport, TakesNoOtherFieldForAMissingOne) {
    const kit::Outcome import =
        AddressPoints().import_text(header + "12,,St,Tarn,MA,42,-71\n,500 N,,Tarn,MA,42,-71\n");
    EXPECT_TRUE(contains(import.out, "0 imported, 2 refused"));
}

TEST(AddressImport, AnOpenValidatorSeesEachImport) {
    const AddressPoints points;
    const std::string first = header + "1,Elm,St,Tarn,MA,42,-71\n";
    EXPECT_EQ(points.import_text(first, {"--dry-run"}).status, 0);
    EXPECT_EQ(points.validate("1 Elm").outcome, Validation::Outcome::unavailable);
    points.import_text(first);
    points.import_text(first);
    EXPECT_TRUE(points.validate("1 Elm").is_valid());

    const std::string second = header + "2,Elm,Ave,Tarn,MA,42,-71\n";
    points.import_text(second + "1,Elm,St,Tarn,MA,43,-71\n");
    EXPECT_FALSE(points.validate("1 Elm").is_valid());
    EXPECT_EQ(points.validate("1 Elm St").geocode, (Geocode{{43, -71}}));

    points.import_text(header + ",,,Tarn,MA,42,-71\n", {"--replace"});
    EXPECT_TRUE(points.validate("1 Elm St").is_valid());
    EXPECT_TRUE(contains(points.import_text(second, {"--replace"}).out, "1 older removed"));
    EXPECT_FALSE(points.validate("1 Elm St").is_valid());
    EXPECT_TRUE(points.validate("2 Elm").is_valid());
}

TEST(AddressImport, KeepsATypedTownWhereTheAuthorityHasNone) {
    const AddressPoints points;
    points.import_text("NUMBER,STREET,LAT,LON\n1,ELM ST,42,-71\n");
    EXPECT_EQ(describe(points.validate("1 Elm St Tarn MA").civic), "1 ELM Street, Tarn, MA");
    EXPECT_FALSE(points.validate("1 Elm Ave").is_valid());
    EXPECT_FALSE(points.validate("1 Elm Stret").is_valid());
}

TEST(RealAddresses, AreAcceptedHoweverTypedAndFalseOnesNever) {
    REQUIRE_CORPUS();
    for (const auto& [folder, step] :
         {std::pair("data/addresses-cambridge", 23U), {"data/addresses-utah", 7U}}) {
        const kit::RetypingScore score = kit::score_retyping(folder, step);
        for (const auto& tallies : {score.real, score.falsified}) {
            for (const kit::Tally& tally : tallies) {
                EXPECT_GT(tally.tried, 100) << tally.name;
                EXPECT_GE(tally.right * 100, tally.tried * 99) << testing::PrintToString(tally.examples);
                EXPECT_EQ(tally.wrongly_accepted, 0) << testing::PrintToString(tally.examples);
            }
        }
        EXPECT_GE(score.suggested.right * 100, score.suggested.tried * 95);
    }
}

TEST(RealAddresses, TheParserAgreesWithMostPublishedLabels) {
    REQUIRE_CORPUS();
    const kit::ParserScore score = kit::score_parser();
    EXPECT_EQ(score.addresses.tried, 1315);
    EXPECT_GE(score.words.right * 100, score.words.tried * 90);
}

}  // namespace
}  // namespace haligate::address
