#include "base/files.hpp"
#include "haligate/codec/held.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/paths.hpp"
#include "kit/test_calls.hpp"

namespace haligate {
namespace {

using enum CivicField;
using kit::mentions;
using kit::text_of;

Location read_sample(const std::string& name, Losses&& losses = {}) {
    return pidf::read(xml::parse(kit::read_corpus("protocols/i3/samples/" + name + ".xml")), losses).location;
}

std::string written(const Location& location, Losses& losses, const pidf::Options& options = {}) {
    return pidf::write(location, options, mapping::Methods(), losses);
}

TEST(Pidf, ReadsEveryShapeOfRfc5491) {
    REQUIRE_CORPUS();
    const LatLon site{42.5463, -73.2512};
    const Polygon hexagon{{{43.311, -73.422},
                           {43.111, -73.322},
                           {43.111, -73.222},
                           {43.311, -73.122},
                           {43.411, -73.222},
                           {43.411, -73.322}}};
    const std::vector<std::pair<std::string, Geodetic>> expected{
        {"03", {Point{{-34.407, 150.883}}}},
        {"04", {Point{{-34.407, 150.883}}, Altitude{24.8}}},
        {"05", {hexagon, {}, 95}},
        {"06", {hexagon, {}, 95}},
        {"07", {Circle{site, 850.24}, {}, 95}},
        {"08", {Ellipse{site, 1275, 670, 43.2}, {}, 95}},
        {"09", {ArcBand{{-43.5723, 153.2176}, 3594, 4148, 20, 20}, {}, 95}},
        {"10", {Circle{site, 850.24}, Altitude{26.3, 850.24}, 95}},
        {"11", {Ellipse{site, 7.7156, 3.31, 90}, Altitude{26.3, 28.7}, 95}}};
    for (const auto& [number, position] : expected) {
        EXPECT_EQ(read_sample("rfc/rfc5491-" + number + "-presence").geodetic, position) << number;
    }
    const Geodetic prism = read_sample("rfc/rfc5491-12-presence").geodetic.value();
    EXPECT_NEAR(centre_of(prism.shape).lat, 42.606844, 1e-9);
    EXPECT_NEAR(prism.altitude->metres, 37.8, 1e-9);
    EXPECT_EQ(prism.altitude->uncertainty, 1.2);
}

TEST(Pidf, ReadsTheOtherSamples) {
    REQUIRE_CORPUS();
    EXPECT_NEAR(centre_of(read_sample("rfc/rfc4119-01-presence").geodetic->shape).lon, -122.419444, 1e-6);
    EXPECT_NEAR(centre_of(read_sample("tamu/Default_location").geodetic->shape).lat, -63.184694, 1e-6);
    EXPECT_EQ(read_sample("rfc/rfc5962-01-presence").motion, (Motion{24, 278}));
    EXPECT_EQ(read_sample("rfc/rfc7459-01-presence").geodetic,
              (Geodetic{Circle{{42.5463, -73.2512}, 850.24}, {}, 67, Distribution::normal}));
    EXPECT_EQ(read_sample("rfc/rfc6848-04-civicAddress").civic, (CivicAddress{{country, "US"},
                                                                              {A1, "CA"},
                                                                              {A2, "Sacramento"},
                                                                              {RD, "Colorado"},
                                                                              {HNO, "223"},
                                                                              {STP, "Boulevard"},
                                                                              {HNP, "A"}}));

    const Location both = read_sample("rfc/rfc6442-02-presence");
    EXPECT_EQ(both.geodetic, (Geodetic{Point{{32.86726, -97.16054}}}));
    EXPECT_EQ(describe(both.civic), "3913 Treemont Circle, Floor 1, Colleyville, Texas 76034");
    EXPECT_EQ(both.sources, std::vector<std::string>{"802.11"});
    EXPECT_EQ(both.time, parse_time("2010-11-04T20:57:29Z"));
}

TEST(Pidf, ImpossibleShapesAmongTheSamplesAreDropped) {
    REQUIRE_CORPUS();
    for (const std::string name : {"bad-shape-no-radius", "undetected-negative-radius",
                                   "undetected-latitude-140", "strictonly-misspelt-shape"}) {
        const Location location = read_sample("checks/" + name);
        EXPECT_FALSE(location.geodetic) << name;
        EXPECT_FALSE(location.civic.empty()) << name;
    }
}

TEST(Pidf, ABadDetailOfAShapeLeavesThePosition) {
    Losses losses;
    const auto read = [&](std::string_view shape) { return pidf::read_shape(xml::parse(shape), losses); };
    EXPECT_EQ(read("<Ellipsoid><pos>1 2 "
                   "30</pos><semiMajorAxis>50</semiMajorAxis><semiMinorAxis>9</"
                   "semiMinorAxis><verticalAxis>?</verticalAxis></Ellipsoid>"),
              (Geodetic{Circle{{1, 2}, 50}, Altitude{30}}));
    EXPECT_EQ(read("<ArcBand><pos>1 2</pos><outerRadius>50</outerRadius></ArcBand>"),
              (Geodetic{Circle{{1, 2}, 50}}));
    EXPECT_EQ(losses.all().size(), 3U);
}

TEST(Pidf, EverySampleLocationIsRewrittenValidAndUnchanged) {
    REQUIRE_CORPUS();
    int locations = 0;
    for (const std::string folder : {"rfc", "tamu", "checks"}) {
        for (const std::string& path : kit::corpus_files("protocols/i3/samples/" + folder)) {
            Losses losses;
            const Location first = pidf::read(xml::parse(read_file(path)), losses).location;
            if (!first.has_place()) {
                continue;
            }
            ++locations;
            const std::string document = written(first, losses);
            EXPECT_TRUE(kit::is_valid_i3(document)) << path;
            const Location second = pidf::read(xml::parse(document), losses).location;
            EXPECT_EQ(second.civic, first.civic) << path;
            EXPECT_EQ(second.time, first.time) << path;
            ASSERT_EQ(second.geodetic.has_value(), first.geodetic.has_value()) << path;
            if (first.geodetic) {
                const Circle before = enclosing_circle(first.geodetic->shape);
                const Circle after = enclosing_circle(second.geodetic->shape);
                EXPECT_LT(distance(before.centre, after.centre), 0.05) << path;
                EXPECT_NEAR(before.radius, after.radius, 0.05) << path;
                EXPECT_EQ(second.geodetic->confidence, first.geodetic->confidence) << path;
            }
        }
    }
    EXPECT_GE(locations, 50);
}

TEST(Pidf, EveryCivicElementValidates) {
    REQUIRE_CORPUS();
    Location location{.method = " nead-dl2 "};
    for (int field = 1; field <= static_cast<int>(HNC); ++field) {
        location.civic.set(static_cast<CivicField>(field), "<x> & y");
    }
    location.civic.set(country, "usa");
    Losses losses;
    const std::string document = written(location, losses);
    EXPECT_TRUE(kit::is_valid_i3(document));
    EXPECT_EQ(text_of(document, "country"), "US");
    EXPECT_EQ(text_of(document, "STPS"), "<x> & y");
    EXPECT_EQ(text_of(document, "method"), "NEAD-DL2");
}

TEST(Pidf, SaysWhatItCannotCarry) {
    Losses losses;
    const std::string document = written(kit::location_from(R"({"pressure": 101324, "method": "NEAD-DL2",
        "geodetic": {"lat": 1, "lon": 2, "radius": 9.00001, "altitude": 30, "confidence": 100}})"),
                                         losses);
    EXPECT_TRUE(mentions(losses, "dropped pressure"));
    EXPECT_TRUE(mentions(losses, "dropped altitude"));
    EXPECT_EQ(text_of(document, "radius"), "9.0001");
    EXPECT_EQ(text_of(document, "confidence"), "99.9");
    EXPECT_EQ(text_of(document, "method"), "") << "a token without an address counts for nothing";
}

TEST(Pidf, AClockwisePolygonIsTurned) {
    Losses losses;
    const std::string document = written({.geodetic = Geodetic{Polygon{{{0, 0}, {1, 0}, {1, 1}}}}}, losses);
    EXPECT_EQ(kit::xpath(document, "(//*[local-name()='pos'])[2]"), "1 1");
    EXPECT_EQ(text_of(document, "confidence"), "unknown");
}

TEST(Pidf, TheGeocodeOfANeadAnswerIsNoPosition) {
    Losses losses;
    const pidf::Document document = pidf::read(xml::parse(R"(<presence><tuple><status><geopriv><location-info>
        <gs:Point xmlns:gs="urn:wrong"><gml:pos>41.5 -88.25</gml:pos></gs:Point><civicAddress><HNO>7</HNO></civicAddress>
        </location-info><method> ELS-WiFi </method></geopriv></status></tuple></presence>)"),
                                               losses);
    EXPECT_FALSE(document.location.geodetic);
    EXPECT_EQ(document.geocode, (Geocode{{41.5, -88.25}}));
    EXPECT_EQ(document.location.method, "ELS-WiFi");
}

TEST(Pidf, TheCallersOwnPlaceComesBeforeTheCellsWhateverTheirOrder) {
    Losses losses;
    const Location location = pidf::read(xml::parse(R"(<presence>
        <tuple><geopriv><location-info><Circle><pos>1 2</pos><radius>2000</radius></Circle>
          <civicAddress><RD>Mast</RD></civicAddress></location-info><method>Cell</method></geopriv></tuple>
        <tuple><geopriv><location-info><Point><pos>3 4</pos></Point></location-info><method>GPS</method></geopriv></tuple>
        <tuple><geopriv><location-info><civicAddress><RD>Elm</RD></civicAddress></location-info>
          <method>NEAD-DL1</method></geopriv></tuple></presence>)"),
                                         losses)
                                  .location;
    EXPECT_EQ(location, (Location{.civic = {{RD, "Elm"}},
                                  .method = "NEAD-DL1",
                                  .geodetic = Geodetic{Point{{3, 4}}},
                                  .sources = {"GPS"}}));
}

TEST(Pidf, TheCellReplacesZerosAndLendsNoOtherPositionItsMethod) {
    const auto beside_cell =
        [](const std::string& own) {
            Losses losses;
            return pidf::read(xml::parse(R"(<presence>
            <tuple><geopriv><location-info><Circle><pos>1 2</pos><radius>2000</radius></Circle>
              <civicAddress><RD>Mast</RD></civicAddress></location-info><method>Cell</method></geopriv></tuple>
            <tuple><geopriv>)" + own + "</geopriv></tuple></presence>"),
                              losses)
                .location;
        };
    const Location zeros =
        beside_cell("<location-info><Point><pos>0 0</pos></Point></location-info><method>GPS</method>");
    EXPECT_TRUE(zeros.is_cell_estimate());
    EXPECT_EQ(zeros.geodetic, (Geodetic{.shape = Circle{{1, 2}, 2000}, .confidence = 95}));
    EXPECT_EQ(beside_cell("<location-info><Point><pos>3 4</pos></Point></location-info>"),
              (Location{.geodetic = Geodetic{Point{{3, 4}}}}));
}

TEST(Held, ReadsTheSampleRequests) {
    REQUIRE_CORPUS();
    const auto request = [](const std::string& name) {
        const std::string text = kit::read_corpus("protocols/i3/samples/" + name);
        return held::read_request(text.substr(text.find('<')));
    };
    using enum held::Type;
    EXPECT_TRUE(request("rfc/rfc5985-01-locationRequest.xml").types.empty());
    EXPECT_EQ(request("rfc/rfc5985-07-locationRequest.xml").types, (std::vector{geodetic, civic, uri}));
    EXPECT_TRUE(request("rfc/rfc5985-07-locationRequest.xml").exact);
    EXPECT_EQ(request("rfc/rfc6155-01-locationRequest.xml").response_time, Duration(8));
    EXPECT_EQ(request("rfc/rfc7840-01-locationRequest.xml").purpose, held::Purpose::routing);
    EXPECT_EQ(request("tamu/Location_request.xml").purpose, held::Purpose::routing);
    EXPECT_EQ(request("tamu/Location_request_for_locationURI.xml").types, std::vector{uri});
    EXPECT_EQ(request("kamailio/dereference-1.http").purpose, held::Purpose::dispatch);
    EXPECT_EQ(request("kamailio/dereference-1.http").types, (std::vector{civic, geodetic}));
    EXPECT_EQ(request("kamailio/held-query-1.http").device->msisdn, "+12125550123");
    EXPECT_EQ(request("kamailio/held-query-display-name-1.http").device->msisdn, "+12125550123");
}

TEST(Held, WhatWeWriteValidates) {
    REQUIRE_CORPUS();
    EXPECT_TRUE(kit::is_valid_i3(
        held::write_request({.response_time = Duration(500),
                             .types = {held::Type::civic, held::Type::uri},
                             .exact = true,
                             .device = Identities{"+12025550123", "001010000000001", "4901542032375181"}})));
    EXPECT_TRUE(kit::is_valid_i3(held::write_error({"badIdentifier", "<no>"})));
    EXPECT_TRUE(
        kit::is_valid_i3(held::write_response("", {"https://a.example/l/1", "sip:1@a.example"}, Time())));
}

}  // namespace
}  // namespace haligate
