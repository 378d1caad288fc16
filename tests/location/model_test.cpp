#include <cmath>

#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"
#include "kit/checks.hpp"

namespace haligate {
namespace {

using enum CivicField;

TEST(Civic, KeepsSchemaOrderAndEveryLandmarkPart) {
    const CivicAddress address{{LMKP, "Elm College"}, {HNO, " 12 "}, {LMKP, "Gym"}, {RD, "Alder"}, {FLR, ""}};
    ASSERT_EQ(address.elements().size(), 4U);
    EXPECT_EQ(address.elements().front().field, RD);
    EXPECT_EQ(address.all(LMKP), (std::vector<std::string>{"Elm College", "Gym"}));
    EXPECT_EQ(describe(address), "Elm College Gym, 12 Alder");
}

TEST(Civic, AUnitInThe2024FormReachesLegacyFields) {
    const CivicAddress modern{
        {UNIT_PRETYPE, "Suite"}, {UNIT_VALUE, "200"}, {WING, "East"}, {PC, "60532"}, {PCE, "1234"}};
    EXPECT_EQ(without_2024_elements(modern),
              (CivicAddress{{UNIT, "Suite 200"}, {LOC, "Wing East"}, {PC, "60532-1234"}}));
}

TEST(Geodetic, AnImpossibleShapeGoesButAnImpossibleDetailGoesAlone) {
    Losses losses;
    EXPECT_FALSE(checked(Geodetic{Circle{{140, 10}, 5}}, losses));
    EXPECT_FALSE(checked(Geodetic{Circle{{40, 10}, -5}}, losses));
    EXPECT_FALSE(checked(Geodetic{Polygon{{{1, 1}, {2, 2}, {1, 1}}}}, losses));
    EXPECT_EQ(checked(Geodetic{Ellipse{{40, 10}, 5, 9, 100}, Altitude{1e9}, 250}, losses),
              (Geodetic{Ellipse{{40, 10}, 9, 5, 10}}));
    EXPECT_EQ(losses.all().size(), 5U);
}

TEST(Geodetic, AShapeWithASoundReachIsEnclosedRatherThanLost) {
    const LatLon site{40, 10};
    for (const Shape& shape : std::vector<Shape>{
             Ellipse{site, 90, -1, 5}, Ellipse{site, 90, NAN, 5}, Ellipse{site, 20, 90, NAN},
             ArcBand{site, NAN, 90, 0, 60}, ArcBand{site, 10, 90, NAN, 60}, ArcBand{site, 10, 90, 0, 0}}) {
        Losses losses;
        EXPECT_EQ(checked(Geodetic{shape, Altitude{7}, 68, Distribution::rectangular}, losses),
                  (Geodetic{Circle{site, 90}, Altitude{7}, 68}));
        EXPECT_EQ(losses.all().size(), 1U);
    }
    for (const Shape& shape : std::vector<Shape>{
             Ellipse{site, -1, 90, 5}, Ellipse{site, NAN, 90, 5}, Ellipse{{140, 10}, 90, NAN, 5},
             ArcBand{site, 100, 90, 0, 60}, ArcBand{site, 10, NAN, 0, 60}}) {
        Losses losses;
        EXPECT_FALSE(checked(Geodetic{shape}, losses));
    }
    Losses losses;
    EXPECT_EQ(checked(Geodetic{Ellipse{site, 0, NAN, 5}}, losses), (Geodetic{Circle{site, 0}}));
}

TEST(Geometry, AnEnclosingCircleHoldsEveryPartOfItsShape) {
    const LatLon site{-43.5723, 179.999};
    for (const Shape& shape :
         std::vector<Shape>{Ellipse{site, 1275, 670, 43.2}, ArcBand{site, 3594, 4148, 20, 20},
                            ArcBand{site, 0, 900, 300, 120}, ArcBand{site, 100, 900, 10, 170},
                            ArcBand{site, 100, 900, 10, 300},
                            Polygon{{site, {-43.57, -179.99}, {-43.5, -179.99}, {-43.56, -179.995}}}}) {
        const Circle circle = enclosing_circle(shape);
        EXPECT_GT(sample_points(shape).size(), 20U);
        EXPECT_EQ(share_within(shape, circle), 1);
        EXPECT_LT(circle.radius, 6000);
    }
    // A narrow band far from its site is far smaller than the circle about that site.
    EXPECT_NEAR(enclosing_circle(ArcBand{site, 3594, 4148, 20, 20}).radius, 755, 5);
}

TEST(Geometry, ShareWithinARegion) {
    const Polygon east{{{-1, 0}, {-1, 1}, {1, 1}, {1, 0}}};
    EXPECT_NEAR(share_within(Circle{{0, 0}, 500}, east), 0.5, 0.01);
    EXPECT_EQ(share_within(Point{{0, 0.5}}, east), 1);
    EXPECT_EQ(share_within(Point{{0, -0.5}}, east), 0);
    EXPECT_NEAR(distance({0, 0}, {0, 1}), 111'319.49, 0.01);
}

TEST(Confidence, ScalesAsInRfc7459) {
    // The ellipsoid of that RFC's clause 6.2, which grows by 2.9937 from 19 to 95 per cent.
    const Geodetic scaled =
        at_confidence({Ellipse{{}, 7.7156, 3.31, 43}, Altitude{34, 28.7}, 19, Distribution::normal}, 95);
    EXPECT_NEAR(std::get<Ellipse>(scaled.shape).semi_major, 23.1, 0.01);
    EXPECT_NEAR(*scaled.altitude->uncertainty, 85.92, 0.01);
    EXPECT_EQ(scaled.confidence, 95);
}

TEST(Confidence, KeepsTheTrueFigureWhereScalingIsNotAllowed) {
    for (const Geodetic& position : {Geodetic{Circle{{}, 50}, {}, 68}, Geodetic{Circle{{}, 50}, {}, 95},
                                     Geodetic{Circle{{}, 50}, {}, 68, Distribution::rectangular},
                                     Geodetic{ArcBand{{}, 1, 2, 3, 4}, {}, 68, Distribution::normal},
                                     Geodetic{Circle{{}, 50}, {}, {}, Distribution::normal}}) {
        EXPECT_EQ(at_confidence(position, 90), position);
    }
}

TEST(Identity, EverySpellingOfANumberIsOneNumber) {
    for (const char* spelling :
         {"+12025550123", "12025550123", "2025550123", "(202) 555-0123", "202\u00A0555\u20110123",
          "+1 202.555.0123", "tel:+1-202-555-0123;ext=9", "sip:%2B12025550123@ims.example.com;user=phone",
          "tel:2025550123;phone-context=+1", "pres:+12025550123@example.com",
          R"("A <b>" <sip:+12025550123@example.com>)"}) {
        EXPECT_EQ(international_number(parse_phone_number(spelling).value_or("?"), "1"), "12025550123")
            << spelling;
    }
    EXPECT_EQ(international_number("07700900123", "44"), "447700900123");
    EXPECT_FALSE(parse_phone_number("sip:alice@example.com"));
    EXPECT_FALSE(parse_phone_number("202555012x"));
}

TEST(Identity, APhoneWithoutANumberShowsAs911) {
    EXPECT_EQ(callback_number({.imei = "490154203237518"}), "9113237518");
    EXPECT_EQ(identities_from_uri("<urn:gsma:imei:49015420-323751-0;svn=42>").imei, "490154203237510");
    EXPECT_EQ(identities_from_uri("Al <sip:al@example.com;lr>").uri, "sip:al@example.com");
}

TEST(Mac, ReadsEveryUsualForm) {
    for (const char* form :
         {"A0-12-34-56-78-09", "a0:12:34:56:78:9", "a012.3456.7809", "A01234567809", " a01234-567809 "}) {
        EXPECT_EQ(format_mac(parse_mac(form).value_or(Mac())), "A0-12-34-56-78-09") << form;
    }
    for (const char* bad :
         {"", "D2-A3-F0-B8-C5", "A0123456780", "1.23457E+11", "G0-12-34-56-78-90", "A0-12-34-56-78-90-11"}) {
        EXPECT_FALSE(parse_mac(bad)) << bad;
    }
}

}  // namespace
}  // namespace haligate
