#include "haligate/codec/e2_location.hpp"

#include <random>

#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/e2_bytes.hpp"

namespace haligate::e2 {
namespace {

using kit::contains;
using kit::mentions;

constexpr LatLon here{41.80882, -88.11135};

class E2Location : public testing::Test {
protected:
    std::string package_for(const Location& location) {
        losses = {};
        return encode({1, 1, to_response({.location = location, .now = now}, dialect, losses)}, dialect.wire);
    }

    Response sent(const Location& location) {
        return std::get<Response>(kit::read_e2(package_for(location), dialect.wire).body);
    }

    Position coded(const Geodetic& geodetic) {
        return sent({.geodetic = geodetic}).information->position.value();
    }
    Circle seen(const Shape& shape) {
        return std::get<Circle>(to_geodetic(coded({shape}), dialect.wire).shape);
    }

    Dialect dialect;
    Time now = parse_time("2026-01-15T10:00:00Z").value();
    Losses losses;
};

TEST_F(E2Location, ARadiusGetsTheSmallestCodeThatIsNotLess) {
    EXPECT_EQ(coded({Circle{here, 25}}).uncertainty, 14);
    EXPECT_TRUE(losses.empty());
    EXPECT_EQ(coded({Circle{here, 50}}).uncertainty, 19);
    EXPECT_EQ(coded({Circle{here, 51.2}}).uncertainty, 20);
    EXPECT_EQ(coded({Ellipse{here, 100, 20, 45}}).uncertainty, 26);
    EXPECT_TRUE(mentions(losses, "changed shape"));
}

TEST_F(E2Location, AnywhereOnEarthTheCircleEnclosesTheOriginalOrSaysByHowLittleItFails) {
    std::mt19937 random(1);
    const auto between = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int round = 0; round < 5000; ++round) {
        const Circle given{{between(-90, 90), between(-180, 180)}, std::pow(10, between(-1, 4))};
        const Circle circle = seen(given);
        const double uncovered = distance(circle.centre, given.centre) + given.radius - circle.radius;
        ASSERT_GE(circle.radius, given.radius);
        ASSERT_LT(uncovered, std::min(1.4, given.radius / 4));
        ASSERT_EQ(uncovered > 0.01, !losses.empty());
        ASSERT_EQ(seen(circle), circle) << "relaying changed it";
    }
}

TEST_F(E2Location, APolygonOrAnArcLiesWithinItsCircle) {
    const Polygon polygon{{here, travel(here, 80, 90), travel(here, 20, 70)}};
    for (const LatLon corner : polygon.vertices) {
        EXPECT_TRUE(haligate::contains(seen(polygon), corner));
    }
    for (const double bearing : {10, 40, 70}) {
        EXPECT_TRUE(haligate::contains(seen(ArcBand{here, 500, 900, 10, 60}), travel(here, bearing, 900)));
    }
}

TEST_F(E2Location, TheEndsOfTheEarthDoNotWrapOrChangeSign) {
    const auto octets_for = [&](LatLon point) {
        return to_hex(package_for({.geodetic = Geodetic{Point{point}}}));
    };
    EXPECT_TRUE(contains(octets_for({90, 180}),
                         "81080380"
                         "7fffff"
                         "800000"));
    EXPECT_TRUE(contains(octets_for({-90, -180}),
                         "81080380"
                         "ffffff"
                         "800000"));
    EXPECT_TRUE(contains(octets_for({-45, -0.00001}),
                         "81080380"
                         "c00000"
                         "ffffff"));
    EXPECT_LT(distance(seen(Circle{{-33.9, 179.999999}, 1}).centre, {-33.9, 179.999999}), 1.4);
}

TEST_F(E2Location, WhatE2CannotSayNeverLooksBetterThanItIs) {
    const Position vast = coded({Circle{here, 3e6}, {}, 90});
    EXPECT_EQ(vast.uncertainty, 127);
    EXPECT_EQ(vast.confidence, 0);
    EXPECT_TRUE(mentions(losses, "cut uncertainty"));

    EXPECT_EQ(coded({Circle{here, 25}, Altitude{231}}).altitude_uncertainty, 127);
    EXPECT_TRUE(mentions(losses, "changed altitude uncertainty"));

    EXPECT_EQ(coded({Circle{here, 25}, Altitude{231, 2000}}).shape, Position::Shape::circle);
    EXPECT_TRUE(mentions(losses, "dropped altitude"));

    EXPECT_EQ(coded({Point{here}, Altitude{231, 3}}).shape, Position::Shape::point);
    EXPECT_TRUE(mentions(losses, "dropped altitude"));

    const Position deep = coded({Circle{here, 25}, Altitude{-27.4, 3.4}, 67.9});
    EXPECT_EQ(deep.altitude, -27);
    EXPECT_EQ(deep.altitude_uncertainty, 4);
    EXPECT_EQ(deep.confidence, 67);
}

TEST_F(E2Location, AnAddressWithoutAPositionSaysSoAndIsNeverAtZeroZero) {
    const Location address{.civic = {{CivicField::RD, "Elm"}}, .method = "NEAD-DL1"};
    EXPECT_TRUE(contains(to_hex(package_for(address)),
                         "81010b"
                         "820138"));
}

TEST_F(E2Location, PressureAloneTravels) {
    EXPECT_EQ(sent({.pressure = Pressure{99'870}}),
              Response{.location_description = "<LOC>UBP 099870</LOC>"});
}

TEST_F(E2Location, ATimeOutsideTheFormatDoesNotWrap) {
    const Location old{.time = parse_time("1970-01-01T00:00:00Z"), .geodetic = Geodetic{Point{here}}};
    EXPECT_EQ(sent(old).information->time, parse_time("2000-01-01T00:00:00Z"));
    EXPECT_TRUE(mentions(losses, "changed time"));
    dialect.wire.text_time = true;
    EXPECT_TRUE(contains(package_for(old), "19700101000000Z"));
}

TEST_F(E2Location, OnlyThreeCharactersAreEscapedAndTheLimitHolds) {
    EXPECT_EQ(sent({.civic = {{CivicField::RD, R"(O'Neil "A&B" <&quot;>)"}}}).location_description,
              R"(<STN>O'Neil "A&amp;B" &lt;&amp;quot;&gt;</STN>)");
    const std::string marks(60, '&');
    const std::string description =
        sent({.civic = {{CivicField::RD, marks}, {CivicField::LMK, marks}}}).location_description;
    EXPECT_EQ(read_description(description), (std::vector<mapping::E2Field>{{"STN", marks}}));
    EXPECT_TRUE(mentions(losses, "512 octets, so LOC is lost"));
}

TEST_F(E2Location, AnotherGatewaysLooseMarkupIsRead) {
    EXPECT_EQ(read_description("<STN> A&B Road</STN ><POD></POD><MCN>Ca\xF1on</MCN>"),
              (std::vector<mapping::E2Field>{{"STN", "A&B Road"}, {"MCN", "Cañon"}}));
    Response response = sent({.geodetic = Geodetic{Point{here}}});
    response.location_description = "<STN>Elm";
    EXPECT_TRUE(location_of(response, dialect, losses).geodetic);
    EXPECT_TRUE(mentions(losses, "dropped Location Description"));
}

}  // namespace
}  // namespace haligate::e2
