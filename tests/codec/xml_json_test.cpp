#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/xml.hpp"
#include "kit/checks.hpp"

namespace haligate {
namespace {

using kit::contains;
using kit::error_of;

std::string as_utf16(std::string_view latin1) {
    std::string wide = "\xFF\xFE";
    for (const char c : latin1) {
        wide.append({c, '\0'});
    }
    return wide;
}

TEST(Xml, ReadsEveryEncodingEvenAgainstItsDeclaration) {
    const auto declared = [](const std::string& name) {
        return "<?xml version='1.0' encoding='" + name + "'?>";
    };
    for (const std::string& document :
         {std::string("\xEF\xBB\xBF\r\n<a>Cañon</a>"), declared("ISO-8859-1") + "<a>Ca\xF1on</a>",
          as_utf16(declared("UTF-16") + "<a>Ca\xF1on</a>"), as_utf16(declared("UTF-8") + "<a>Ca\xF1on</a>"),
          declared("utf-16") + "<a>Cañon</a>", declared("ISO-8859-1") + "<a>Cañon</a>",
          std::string("<a>Ca\xF1on</a>"), "\n " + declared("UTF-8") + "<a> Ca&#xF1;<![CDATA[on]]> </a>"}) {
        EXPECT_EQ(xml::parse(document).text, "Cañon") << document;
    }
    EXPECT_EQ(xml::parse(declared("ISO-8859-2") + "<a>\xA3\xF3\x64\xBC</a>").text, "Łódź");
    EXPECT_EQ(xml::parse(declared("ISO-8859-1") + "<a>O\x92Neil</a>").text, "O’Neil");
    EXPECT_EQ(xml::parse(declared("ISO-8859-15") + "<a>\xBDuf</a>").text, "œuf");
}

TEST(Xml, PrefixesAreFreeAndNeedNotBeDeclared) {
    const xml::Element root = xml::parse("<p:a xmlns:p='urn:x' xmlns='urn:y'><b p:c=' 1 '/><q:d/></p:a>");
    EXPECT_EQ(root.uri, "urn:x");
    EXPECT_EQ(root.child("b")->uri, "urn:y");
    EXPECT_EQ(root.child("b")->attribute("c"), "1");
    EXPECT_EQ(root.child("d")->uri, "");
}

TEST(Xml, ADoctypeIsSkippedAndNothingIsExpandedOrFetched) {
    const TemporaryFolder folder;
    const std::string dtd = folder.write("a.dtd", "<!ATTLIST a loaded CDATA 'yes'>");
    EXPECT_FALSE(xml::parse("<!DOCTYPE a SYSTEM '" + dtd + "' [<!ENTITY % e SYSTEM '" + dtd + "'>%e;]><a/>")
                     .attribute("loaded"));
    EXPECT_THROW(xml::parse("<!DOCTYPE a [<!ENTITY e 'text'>]><a>&e;</a>"), BadInput);
    EXPECT_THROW(xml::parse("<!DOCTYPE a [<!ENTITY e SYSTEM '" + dtd + "'>]><a>&e;</a>"), BadInput);
}

TEST(Xml, BracketsInADoctypesCommentsAndValuesDoNotEndIt) {
    for (const std::string doctype :
         {R"(<!DOCTYPE a [<!ENTITY e "b]>">]>)", "<!DOCTYPE a [<!-- it's in [3] --><!ELEMENT a ANY>]>",
          "<?xml version='1.0'?><!-- <b> --><!DOCTYPE a SYSTEM 'http://[2001:db8::1]/a>.dtd'>"}) {
        EXPECT_EQ(xml::parse(doctype + "<a>'[x]>'</a>").text, "'[x]>'") << doctype;
    }
    EXPECT_THROW(xml::parse("<!DOCTYPE a [<!ENTITY e 'b]><a/>"), BadInput);
}

TEST(LocationJson, AnEllipseWithoutItsOrientationBecomesACircleThatEnclosesIt) {
    Losses losses;
    const Location location = json::read_location(
        json::parse(R"({"geodetic": {"lat": 41, "lon": -88, "semi_major": 40, "semi_minor": 10}})"), losses);
    EXPECT_EQ(std::get<Circle>(location.geodetic.value().shape).radius, 40);
    EXPECT_FALSE(losses.empty());
}

TEST(Xml, FaultsNameTheirCauseAndLeaveTheReaderUsable) {
    EXPECT_TRUE(contains(error_of([] { xml::parse("<a>\n<b></a>"); }), "line 2"));
    EXPECT_TRUE(
        contains(error_of([] { xml::parse("<a><a><a/></a></a>", {.depth = 2}); }), "more than 2 deep"));
    EXPECT_TRUE(
        contains(error_of([] { xml::parse("<a><a/><a/></a>", {.elements = 2}); }), "more than 2 elements"));
    std::string tag = "<a";
    for (int count = 1; count <= 1000; ++count) {
        tag += " a" + std::to_string(count) + "=''";
    }
    EXPECT_EQ(xml::parse(tag + "/>").attributes.size(), 1000U);
    EXPECT_TRUE(contains(error_of([&] { xml::parse(tag + " b=''/>"); }), "more than 1000 attributes"));
    EXPECT_TRUE(contains(error_of([] { xml::parse(" "); }), "empty"));
    EXPECT_THROW(xml::parse("<!-- only -->"), BadInput);
    EXPECT_EQ(xml::parse("<ok/>").name, "ok");
}

TEST(Xml, WrittenTextStaysText) {
    const std::string hostile = "</b>&\"]]>\x01\n<c>";
    const std::string document =
        xml::Writer().open("a").attribute("x", hostile).leaf("b", hostile).open("e").finish();
    EXPECT_EQ(kit::xpath(document, "/a/b"), "</b>&\"]]> <c>");
    EXPECT_EQ(kit::xpath(document, "/a/@x"), "</b>&\"]]> <c>");
    EXPECT_EQ(xml::indent("<a><b>1</b><c></c><d/></a>"), "<a>\n  <b>1</b>\n  <c></c>\n  <d/>\n</a>");
}

TEST(Json, NumbersKeepTheirDigitsAndTextStaysText) {
    const std::string text =
        R"({"lat":41.80882,"imsi":310150123456789,"t":"a\"\\\n\u0001é","l":[true,null,{}]})";
    EXPECT_EQ(json::write(json::parse(text)), text);
    EXPECT_TRUE(contains(error_of([] { json::parse("{\n\"a\": oops}"); }), "line 2, column 6"));
    EXPECT_THROW(json::parse(std::string(100, '[') + std::string(100, ']')), BadInput);
    EXPECT_THROW(json::parse("{} {}"), BadInput);
}

TEST(LocationJson, EveryShapeSurvivesARoundTrip) {
    for (const Shape& shape :
         std::vector<Shape>{Point{{1.5, -2.5}}, Circle{{1.5, 2}, 0.1}, Ellipse{{1, 2}, 30, 20, 45},
                            ArcBand{{1, 2}, 10, 20, 350, 40}, Polygon{{{1, 1}, {1, 2}, {2, 2}}}}) {
        const Location location{.time = parse_time("2026-01-15T10:20:30.5Z"),
                                .civic = {{CivicField::LMKP, "A"}, {CivicField::LMKP, "B"}},
                                .method = "ELS-DL1",
                                .geodetic = Geodetic{shape, Altitude{-3.5, 2}, 68.3, Distribution::normal},
                                .sources = {"A-GNSS", "WLAN"},
                                .pressure = Pressure{99'870},
                                .motion = {3, 270},
                                .scan = {{{Mac{1}, Radio::bluetooth, -70, true}}, Mac{2}}};
        Losses losses;
        EXPECT_EQ(json::read_location(json::parse(json::write(json::to_json(location))), losses), location);
        EXPECT_TRUE(losses.empty());
    }
}

TEST(LocationJson, EachBadFieldIsNamedAndCostsNothingElse) {
    Losses losses;
    const Location location =
        json::read_location(json::parse(R"({"time": "noon", "pressure": 1013, "presure": 1,
        "civic": {"HNO": 12, "rd": "Alder", "FLOOR": "2", "UNIT": {}}, "geodetic": {"lat": "41.5", "lon": -88, "altitude": "high"},
        "scan": [{"mac": "nonsense"}, {"mac": "a01234567890", "rssi": -50}]})"),
                            losses);
    EXPECT_EQ(describe(location.civic), "12 Alder");
    EXPECT_EQ(location.geodetic, (Geodetic{Point{{41.5, -88}}}));
    EXPECT_EQ(location.scan.sightings.size(), 1U);
    for (const char* item : {"time", "pressure", "presure", "FLOOR", "UNIT", "altitude", "scan entry"}) {
        EXPECT_TRUE(kit::mentions(losses, item));
    }
}

TEST(LocationJson, AMissingCoordinateIsNeverZero) {
    Losses losses;
    EXPECT_FALSE(
        json::read_location(json::parse(R"({"geodetic": {"lat": 41.5, "radius": 9}})"), losses).geodetic);
    EXPECT_TRUE(kit::mentions(losses, "lon is missing"));
}

}  // namespace
}  // namespace haligate
