#include "haligate/codec/mlp.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/process.hpp"
#include "kit/test_calls.hpp"

namespace haligate::mlp {
namespace {

using enum CivicField;
using enum Version;
using namespace std::chrono_literals;
using kit::mentions;
using kit::xpath;

constexpr std::array<std::pair<Version, std::string_view>, 4> grammars{
    {{v3_0, "protocols/mlp/dtd/derived/mlp-3.0.0-standin.dtd"},
     {v3_1, "protocols/mlp/dtd/derived/mlp-3.1-strict.dtd"},
     {v3_4, "protocols/mlp/dtd/derived/mlp-3.4-strict.dtd"},
     {v3_5, "protocols/mlp/dtd/derived/mlp-3.5-strict.dtd"}}};

constexpr std::string_view full_json = R"({"time": "2026-01-15T10:20:30Z", "method": "NEAD-DL2",
    "civic": {"country": "US", "A3": "Elmford", "STP": "Avenue", "STPS": "of the", "RD": "Alders & <Oaks>",
              "HNP": "194-0", "HNO": "3", "MP": "12", "LMKP": ["Elm", "Hall"], "FLR": "4",
              "UNIT_PRETYPE": "Suite", "UNIT_VALUE": "9"},
    "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 24.1, "confidence": 90.9, "altitude": 231,
                 "altitude_uncertainty": 2.2},
    "sources": ["A-GNSS", "WLAN"], "pressure": 101324})";

class Mlp : public testing::Test {
protected:
    Response read(std::string_view bytes, const Dialect& dialect = {}) {
        return read_response(read_envelope(bytes), dialect, methods, losses);
    }

    Response sample(const std::string& name) {
        return read(kit::read_corpus("protocols/mlp/samples/" + name));
    }

    Location read_pd(std::string_view content) {
        return read(fmt::format("<eme_lia><eme_pos><pd>{}</pd></eme_pos></eme_lia>", content))
            .positions.at(0)
            .location;
    }

    std::string write(const Response& response, const Dialect& dialect) {
        return write_response(response, dialect, {methods, etsi}, Time(), losses);
    }

    std::string write(const Location& location, const Dialect& dialect = {}) {
        return write({.positions = {{caller, location}}}, dialect);
    }

    static Resid refusal_of(std::string_view content) {
        try {
            read_request(xml::parse(fmt::format("<eme_lir>{}</eme_lir>", content)));
            return Resid::ok;
        } catch (const Result& result) {
            return result.resid;
        }
    }

    mapping::Methods methods;
    mapping::Etsi etsi;
    Losses losses;
    Target caller = target_of({.msisdn = "+12025550123", .imsi = "001010000000001", .esrk = "2025110100"});
    Location full = kit::location_from(full_json);
};

TEST_F(Mlp, ReadsTheSampleRequestsAndLocationsOfEachVersion) {
    REQUIRE_CORPUS();
    for (const std::string version : {"3.0.0", "3.1", "3.4", "3.5"}) {
        const std::string folder = "synthetic/" + version;
        const Envelope envelope =
            read_envelope(kit::read_corpus("protocols/mlp/samples/" + folder + "/eme_lir.xml"));
        EXPECT_EQ(envelope.version, version_named(version));
        EXPECT_EQ(envelope.client.value().id, "psap-1");
        const Request request = read_request(envelope.service);
        EXPECT_EQ(identities_of(request.targets.at(0), losses).msisdn, "12025550123");
        EXPECT_EQ(request.quality, (Quality{.resp_timer = 30s, .horizontal = Accuracy{50}}));
        EXPECT_EQ(request.loc_type, LocType::current_or_last);
        EXPECT_FALSE(request.geo_info.value().is_strict);

        for (const std::string name : {"/eme_lia.xml", "/emerep.xml"}) {
            const Position position = sample(folder + name).positions.at(0);
            const auto circle = std::get<Circle>(position.location.geodetic.value().shape);
            EXPECT_LT(distance(circle.centre, {38.8977, -77.0365}), 0.01);
            EXPECT_EQ(circle.radius, 25);
            EXPECT_EQ(position.location.time, parse_time("2024-01-15T15:30:00Z"));
            EXPECT_EQ(position.target.esrk, "2025110100");
        }
        EXPECT_EQ(sample(folder + "/eme_lia.xml").positions[0].location.geodetic->altitude,
                  (Altitude{31, 3}));
        EXPECT_EQ(sample(folder + "/eme_lia_poserr.xml").positions.at(0).error.value().resid,
                  Resid::position_method_failure);
        EXPECT_EQ(sample(folder + "/eme_lia_result.xml").error.value().resid,
                  Resid::unauthorized_application);
    }
    const Position newest = sample("synthetic/3.5/eme_lia.xml").positions.at(0);
    EXPECT_EQ(describe(newest.location.civic), "100 Example Avenue NW, Floor 4, Washington, DC 20500");
    EXPECT_EQ(newest.location.method, "NEAD-CVC");
    EXPECT_EQ(newest.location.sources, (std::vector<std::string>{"A-GNSS", "BARO"}));
    EXPECT_EQ(newest.location.pressure, Pressure{100925});
    EXPECT_EQ(newest.cell, "001-01-4711");
    EXPECT_FALSE(sample("synthetic/3.4/eme_lia_civic_only.xml").positions.at(0).location.geodetic);
    EXPECT_EQ(sample("synthetic/3.5/gem.xml").error.value().add_info, "unknown_service");
    EXPECT_TRUE(losses.empty());
}

TEST_F(Mlp, ReadsEveryQuirk) {
    REQUIRE_CORPUS();
    const auto envelope = [](const std::string& name) {
        return read_envelope(kit::read_corpus("protocols/mlp/samples/quirks/" + name));
    };
    EXPECT_EQ(envelope("eme_lir_300_internal_subset.xml").version, v3_0);
    const Request composite = read_request(envelope("eme_lir_320_lowercase_sync.xml").service);
    EXPECT_FALSE(composite.is_async);
    EXPECT_EQ(identities_of(composite.targets.at(0), losses), (Identities{"12025550123", "001010000000001"}));

    const Location fixed = sample("quirks/emerep_320_caller_location.xml").positions.at(0).location;
    EXPECT_EQ(fixed.civic, (CivicAddress{{NAM, "Example Ltd"}, {LOC, "*0000001; *0000002; *00003; 10; 2"}}));
    EXPECT_EQ(fixed.time, parse_time("2024-01-15T10:30:00Z"));
    EXPECT_FALSE(fixed.geodetic);

    const Response two = sample("quirks/slia_300_z_nan_and_poserr.xml");
    const Geodetic south = two.positions.at(0).location.geodetic.value();
    EXPECT_LT(distance(centre_of(south.shape), {-12.00836763, -77.00434842}), 0.01);
    EXPECT_FALSE(south.altitude);
    EXPECT_EQ(two.positions.at(1).error.value().add_info, "Location server error: 163");

    const Geodetic arc =
        sample("quirks/slia_320_arc_mixed_ver.xml").positions.at(0).location.geodetic.value();
    EXPECT_EQ(arc, (Geodetic{ArcBand{centre_of(arc.shape), 0, 71, 266, 66}, Altitude{200, 50}, 67}));
    EXPECT_LT(distance(centre_of(arc.shape), {19.50013889, -99.10006944}), 0.01);

    const Position vendor = sample("quirks/slia_320_vendor_extension.xml").positions.at(0);
    EXPECT_EQ(vendor.location.geodetic, (Geodetic{Circle{{55.75, 37.6}, 271}}));
    EXPECT_TRUE(vendor.qos_not_met);
    EXPECT_TRUE(vendor.location.sources.empty());
}

TEST_F(Mlp, ReadsEachFormOfCoordinateAndRefusesTheRest) {
    const auto point = [&](std::string_view x, std::string_view y) {
        return read_pd(fmt::format("<shape><Point><coord><X>{}</X><Y>{}</Y></coord></Point></shape>", x, y))
            .geodetic;
    };
    for (const auto& [x, y] : {std::pair{"N51.5", "W0.25"},
                               {"51.5", "-0.25"},
                               {"51.5n", "0.25 W"},
                               {"51 29 60.000N", "-0 15 00"},
                               {"W0.25", "N51.5"}}) {
        EXPECT_LT(distance(centre_of(point(x, y).value().shape), {51.5, -0.25}), 0.001) << x;
    }
    for (const char* x : {"", "N", "NaN", "91", "51 61 00N", "-51.5N", "51.5E", "1 2 3 4N"}) {
        EXPECT_FALSE(point(x, "0.25W")) << x;
    }
}

TEST_F(Mlp, ReadsOddShapes) {
    const std::string a = "<coord><X>1</X><Y>2</Y></coord>";
    const std::string b = "<coord><X>1.01</X><Y>2.01</Y></coord>";
    const auto shape = [&](const std::string& inner) {
        return read_pd("<shape>" + inner + "</shape>").geodetic.value().shape;
    };
    EXPECT_EQ(std::get<Polygon>(shape("<Polygon><innerBoundaryIs><LinearRing>" + a + b +
                                      "<coord><X>1</X><Y>3</Y></coord>" + a +
                                      "</LinearRing></innerBoundaryIs></Polygon>"))
                  .vertices.size(),
              3);
    EXPECT_TRUE(contains(shape("<Box>" + a + b + "</Box>"), {1.009, 2.001}));
    EXPECT_TRUE(contains(shape("<LineString>" + a + b + "</LineString>"), {1.0099, 2.0099}));
    EXPECT_EQ(shape("<CircularArcArea>" + a + "<inRadius>5</inRadius></CircularArcArea>"),
              Shape(Point{{1, 2}}));
    EXPECT_TRUE(mentions(losses, "no outRadius"));
    const auto ellipse = std::get<Ellipse>(
        shape("<EllipticalArea>" + a +
              "<angle>1.5707963</angle><semiMajor>50.5</semiMajor><semiMinor>25</semiMinor>"
              "<angularUnit>Radians</angularUnit><distanceUnit>00</distanceUnit></EllipticalArea>"));
    EXPECT_NEAR(ellipse.orientation, 90, 1e-4);
    EXPECT_EQ(ellipse.semi_major, 50.5);
    EXPECT_FALSE(read_pd(R"(<shape><Point srsName="www.epsg.org#4004">)" + a + "</Point></shape>").geodetic);
}

TEST_F(Mlp, ABadFieldCostsNothingElse) {
    const Location location = read_pd(R"(<time utc_off="+9900">20240115103000</time>
        <shape><CircularArea><coord><X>1</X><Y>2</Y></coord><radius>5</radius></CircularArea></shape>
        <civicloc><civicloc_element element_type="IANA" iana_type="zz">x</civicloc_element>
        <civicloc_element element_type="RD">Elm</civicloc_element></civicloc>
        <alt>high</alt><lev_conf>200</lev_conf><uncompensatedBarometricPressure>1013</uncompensatedBarometricPressure>)");
    EXPECT_EQ(
        location,
        (Location{.civic = {{RD, "Elm"}}, .method = "NEAD-CVC", .geodetic = Geodetic{Circle{{1, 2}, 5}}}));
    EXPECT_EQ(losses.all().size(), 5);
}

TEST_F(Mlp, ABadAngleCostsOnlyTheShapesOutline) {
    const Location location = read_pd(R"(<shape><EllipticalArea><coord><X>1</X><Y>2</Y></coord><angle/>
        <semiMajor>50</semiMajor><semiMinor>25</semiMinor></EllipticalArea></shape>)");
    EXPECT_EQ(location.geodetic, (Geodetic{Circle{{1, 2}, 50}}));
    EXPECT_TRUE(mentions(losses, "encloses"));
}

TEST_F(Mlp, ACellSitesAddressNeverPassesForTheCallers) {
    Location location = kit::location_from(R"({"civic": {"RD": "Mast"}, "method": "Cell", "sources": ["GPS"],
        "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 9}})");
    EXPECT_EQ(xpath(write(location), "concat(//@pos_method, count(//civicloc), //radius)"), "GPS09");
    EXPECT_TRUE(mentions(losses, "address"));
    EXPECT_EQ(xpath(write(location, {.method_extension = true}), "concat(//civicloc, //haligate_method)"),
              "MastCell");
    location.geodetic.reset();
    EXPECT_EQ(xpath(write(location), "concat(//@pos_method, //civicloc)"), "CELLMast");
}

TEST_F(Mlp, NamesEachFaultInARequest) {
    const std::string msid = "<msid>12025550123</msid>";
    EXPECT_EQ(refusal_of(msid + "<vendor/>"), Resid::ok);
    EXPECT_EQ(refusal_of("<msids/>"), Resid::syntax_error);
    EXPECT_EQ(refusal_of("<msids><msid_range/></msids>"), Resid::element_not_supported);
    EXPECT_EQ(refusal_of(R"(<msid type="SHOE">1</msid>)"), Resid::invalid_attribute_value);
    EXPECT_EQ(refusal_of(msid + R"(<loc_type type="SOON"/>)"), Resid::invalid_attribute_value);
    EXPECT_EQ(refusal_of(msid + "<eqop><resp_timer>soon</resp_timer></eqop>"), Resid::format_error);
    EXPECT_EQ(refusal_of(msid + "<eqop><hor_acc>-1</hor_acc></eqop>"), Resid::invalid_element_value);
    EXPECT_EQ(refusal_of(msid + "<geo_info><code>27700</code></geo_info>"),
              Resid::element_value_not_supported);
}

TEST_F(Mlp, WhatIsWrittenIsValidInEachVersion) {
    REQUIRE_CORPUS();
    caller.trans_id = "t&1";
    Response answer{.positions = {{caller, full, {}, true},
                                  {caller, {}, Result{Resid::unknown_subscriber, "<none>"}},
                                  {target_of({.uri = "sip:a@example.test"}), {.civic = full.civic}}}};
    answer.positions[0].location.motion = {3.5, 270};
    answer.positions[0].serving_node = {false, "mme.example.test", "example.test"};
    for (const Shape& shape :
         std::vector<Shape>{Point{{1, 2}}, Ellipse{{1, 2}, 9, 4, 43.2}, ArcBand{{1, 2}, 5, 9, 20, 30},
                            Polygon{{{1, 2}, {1, 3}, {2, 3}}}}) {
        answer.positions.push_back({caller, {.geodetic = Geodetic{shape}, .sources = {"DBH"}}});
    }
    Response report = answer;
    report.service = Service::emerep;
    report.client = {"psap", "secret"};
    const Request request{{caller, caller},
                          {Delay::low, 5s, Accuracy{50, true}, Accuracy{3}, 60s},
                          GeoInfo{PositionData::civicloc, true},
                          LocType::initial,
                          true,
                          PushAddress{"http://a.example.test/"}};
    for (const auto& [version, grammar] : grammars) {
        for (const std::string& document :
             {write(answer, {version}), write(report, {version, Profile::etsi}),
              write({.error = Result{}}, {version}), write_gem({Resid::syntax_error, "why"}, version),
              write_request(request, version, {"psap", "secret"})}) {
            EXPECT_TRUE(kit::is_valid_by_dtd(document, grammar));
        }
    }
    const Request again = read_request(read_envelope(write_request(request, v3_5, {})).service);
    EXPECT_EQ(again.quality, request.quality);
    EXPECT_EQ(again.geo_info, request.geo_info);
    EXPECT_EQ(again.targets.at(1).esrk, "2025110100");
}

TEST_F(Mlp, TheRoundedAltitudeRangeEnclosesTheMeasuredOne) {
    Location location = full;
    for (const auto& [altitude, written] :
         std::vector<std::pair<Altitude, std::string>>{{{231.4, 3}, "<alt>231</alt><alt_unc>4</alt_unc>"},
                                                       {{231.6, 2.6}, "<alt>232</alt><alt_unc>3</alt_unc>"},
                                                       {{-2.5, 0}, "<alt>-2</alt><alt_unc>1</alt_unc>"},
                                                       {{231, 3}, "<alt>231</alt><alt_unc>3</alt_unc>"},
                                                       {{231.4}, "<alt>231</alt><lev_conf>"}}) {
        location.geodetic->altitude = altitude;
        EXPECT_TRUE(kit::contains(write(location), written));
    }
}

TEST_F(Mlp, Version35CarriesEverythingAndRoundsTowardsDoubt) {
    const std::string document = write(full);
    for (const char* part :
         {"<X>41 30 00.000N</X><Y>88 15 00.000W</Y></coord><radius>25</radius>",
          "<alt>231</alt><alt_unc>3</alt_unc><lev_conf>90</lev_conf>", ">20260115102030<"}) {
        EXPECT_TRUE(kit::contains(document, part));
    }
    const Location again = read(document).positions.at(0).location;
    EXPECT_EQ(again.civic, without_2024_elements(full.civic));
    EXPECT_EQ(again.sources, full.sources);
    EXPECT_EQ(again.pressure, full.pressure);
    EXPECT_TRUE(mentions(losses, "NEAD-DL2"));
    EXPECT_TRUE(kit::contains(
        write({.geodetic = Geodetic{ArcBand{{9.99999999, 0}, 5.9, 9.1, 20.6, 30.6}}}),
        "<X>10 00 00.000N</X><Y>0 00 00.000E</Y></coord><inRadius>5</inRadius><outRadius>10</outRadius>"
        "<startAngle>20</startAngle><stopAngle>32</stopAngle>"));
}

TEST_F(Mlp, OlderVersionsFoldOrSayWhatTheyLose) {
    const Location folded = read(write(full, {v3_3})).positions.at(0).location;
    EXPECT_EQ(describe(folded.civic),
              "Elm Hall, 194-03 Avenue of the Alders & <Oaks>, Floor 4, Suite 9, Milepost 12, Elmford");
    EXPECT_EQ(folded.sources, std::vector<std::string>{"A-GPS"});
    EXPECT_TRUE(mentions(losses, "dropped pressure"));
    EXPECT_EQ(xpath(write({.civic = full.civic}, {v3_2}), "//poserr/result/@resid"), "6");
    EXPECT_TRUE(mentions(losses, "dropped address"));
}

TEST_F(Mlp, AShapeThatCannotGoIsEnclosed) {
    Polygon many;
    for (int i = 0; i < 16; ++i) {
        many.vertices.push_back(travel({51.5, -0.1}, i * -22.5, 100 + i));
    }
    for (const Dialect& dialect :
         {Dialect{}, Dialect{v3_0, Profile::etsi}, Dialect{v3_0, Profile::etsi, {}, true}}) {
        const Shape sent = read(write({.geodetic = Geodetic{many}}, dialect))
                               .positions.at(0)
                               .location.geodetic.value()
                               .shape;
        EXPECT_EQ(std::holds_alternative<Ellipse>(sent),
                  dialect.profile == Profile::etsi && !dialect.circles);
        for (const LatLon vertex : many.vertices) {
            EXPECT_TRUE(contains(sent, vertex));
        }
    }
}

TEST_F(Mlp, TheEtsiProfileFollowsItsExample) {
    const Dialect profile{v3_0, Profile::etsi};
    const Location office{.civic = {{FLR, "2nd Floor"},
                                    {LMK, "Elm House"},
                                    {HNO, "50"},
                                    {RD, "Alder"},
                                    {STS, "Hill"},
                                    {A3, "Elmford"},
                                    {PC, "ZZ4 7JJ"}},
                          .geodetic = Geodetic{Ellipse{{51.514, -0.1023456}, 50, 25, 90}, {}, 80}};
    const std::string document = write(office, profile);
    EXPECT_TRUE(kit::contains(document,
                              "<EllipticalArea><coord><X>N51.514</X><Y>W0.1023456</Y></coord><angle>90.00</"
                              "angle><semiMajor>50</semiMajor>"
                              "<semiMinor>25</semiMinor><angularUnit>Degrees</angularUnit>"));
    EXPECT_TRUE(kit::contains(
        document,
        "</eme_pos><caller_location><Address_line1>2nd Floor</Address_line1><Address_line2>Elm "
        "House</Address_line2>"
        "<Address_line3>50 Alder Hill</Address_line3><Address_line4>Elmford</Address_line4><postcode>ZZ4 "
        "7JJ</postcode>"));
    EXPECT_EQ(write(read(document).positions.at(0).location, profile), document);

    const std::string point = write({.geodetic = Geodetic{Point{{-1.5, 2}}, {}, 95}}, profile);
    EXPECT_EQ(xpath(point, "concat(//X, ' ', //semiMinor, ' ', //lev_conf)"), "S1.500 1000 0");
    EXPECT_EQ(xpath(write({.civic = office.civic}, profile), "concat(count(//pd), //poserr/result)"), "0OK");
    EXPECT_EQ(xpath(write({.civic = office.civic},
                          {.version = v3_0, .profile = Profile::etsi, .shapeless_pd = true}),
                    "count(//pd/*)"),
              "1");
    EXPECT_EQ(
        xpath(write({.positions = {{caller, office}, {caller, full}}}, profile), "count(//caller_location)"),
        "0");
}

TEST_F(Mlp, TheMethodTokenTravelsOnlyBetweenPeersThatAgree) {
    REQUIRE_CORPUS();
    const Dialect extended{.method_extension = true};
    const std::string document =
        write({.positions = {{caller, {.civic = full.civic}}, {caller, full}}}, extended);
    EXPECT_EQ(read(document, extended).positions.at(0).location.method, "NEAD-CVC");
    EXPECT_EQ(read(document, extended).positions.at(1).location.method, "NEAD-DL2");
    EXPECT_EQ(read(document).positions.at(1).location.method, "NEAD-CVC");
    // OMA's own DTD, which has the hook for extensions that the derived ones lack.
    const kit::Outcome verdict = kit::run({"xmllint", "--nonet", "--noout", "--valid", "--path",
                                           kit::corpus_path("protocols/mlp/dtd/3.5"), "-"},
                                          document);
    EXPECT_EQ(verdict.status, 0) << verdict.err;
}

TEST_F(Mlp, PasswordsAreKeptOutOfRecords) {
    EXPECT_EQ(without_passwords("<a><pwd>x</pwd><pwd/><m:pwd ><![CDATA[<y>]]></m:pwd><id>pwd</id><pwd>z"),
              "<a><pwd></pwd><pwd/><m:pwd ></m:pwd><id>pwd</id><pwd>");
}

TEST_F(Mlp, AddressLinesFollowTheOperatorsTable) {
    EXPECT_EQ(etsi.caller_location(full, losses).lines,
              (std::vector<std::string>{"Suite 9, Floor 4", "Elm Hall",
                                        "194-03 Avenue of the Alders & <Oaks>, Milepost 12", "Elmford"}));
    EXPECT_EQ(losses.describe().size(), 1);
    EXPECT_EQ(etsi.caller_location({.civic = {{RD, "Mast Lane"}}, .method = "Cell"}, losses).lines.at(0),
              "Cell site: Mast Lane");

    const TemporaryFolder folder;
    folder.write("etsi.toml", "point_radius = 5\nlines = [{parts = ['community', 'country']}]");
    EXPECT_EQ(mapping::Etsi(mapping::Files(folder.path())).caller_location(full, losses).lines.at(0),
              "Elmford, US");
    folder.write("etsi.toml", "point_radius = 5\nlines = [{parts = ['TOWN']}]");
    EXPECT_TRUE(
        kit::contains(kit::error_of([&] { mapping::Etsi{mapping::Files(folder.path())}; }), "etsi.toml:2"));
}

}  // namespace
}  // namespace haligate::mlp
