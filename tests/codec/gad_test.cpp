#include "haligate/codec/gad.hpp"

#include <cmath>

#include "haligate/base/text.hpp"
#include "haligate/codec/lcs.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"

namespace haligate::gad {
namespace {

std::string octets(std::string_view hex) {
    return from_hex(hex).value();
}

Geodetic shape_in(std::string_view hex) {
    Losses losses;
    return read(octets(hex), losses).value();
}

/// Of the position's JSON form, each member that `expected` names agrees to the figures given there.
void expect_members(const Geodetic& position, std::string_view expected) {
    const json::Value found = json::to_json(Location{.geodetic = position})["geodetic"];
    const json::Value wanted = json::parse(expected);
    for (const auto& [name, value] : wanted.members()) {
        EXPECT_NEAR(found[name].number().value_or(NAN), *value.number(),
                    name == "lat" || name == "lon" ? 3e-5 : 0.051)
            << name << " in " << json::write(found);
    }
}

struct Vector {
    const char* hex;
    const char* value;
    Precision precision = Precision::ordinary;
};

TEST(Gad, EachShapeHasItsValueAndIsWrittenBackTheSame) {
    for (
        const auto& [hex, value, precision] : std::initializer_list<Vector>{
            {"00b026e26b87e7", R"({"lat": -33.8568, "lon": 151.2153})"},
            {"10375238c937ee14", R"({"lat": 38.8977, "lon": -77.0365, "radius": 57.3})"},
            {"30375238c937ee140a2d44",
             R"({"semi_major": 57.3, "semi_minor": 15.9, "orientation": 45, "confidence": 68})"},
            {"5337530ec9374b37530ec9391d374f6ac93834", R"({"lat": 38.89666, "lon": -77.035})"},
            {"80375238c937ee800c", R"({"altitude": -12})"},
            {"90375238c937ee002d140a2d035a",
             R"({"altitude": 45, "altitude_uncertainty": 3.5, "semi_major": 57.3, "orientation": 45, "confidence": 90})"},
            {"a0375238c937ee0064280f1d5a",
             R"({"inner_radius": 500, "outer_radius": 942.6, "start_angle": 30, "opening_angle": 60, "confidence": 90})"},
            {"b03752386ac937eee378642d5a",
             R"({"lat": 38.8977, "lon": -77.0365, "semi_major": 2.93, "semi_minor": 1.87})", Precision::high},
            {"b0cfd91d846b87e7c078642d5a", R"({"lat": -33.8568, "lon": 151.2153, "confidence": 90})",
             Precision::high},
            {"c03752386ac937eee33ff9c078642d5a505a", R"({"altitude": -12.5, "altitude_uncertainty": 1.16})",
             Precision::high},
            {"d03752386ac937eee3fe642dda", R"({"semi_major": 200, "semi_minor": 3.58, "confidence": 90})",
             Precision::scalable},
            {"e03752386ac937eee33ff9c078642d5afeda", R"({"semi_major": 2.93, "altitude_uncertainty": 200})",
             Precision::scalable}}) {
        SCOPED_TRACE(hex);
        expect_members(shape_in(hex), value);
        Losses losses;
        EXPECT_EQ(to_hex(write(shape_in(hex), losses, precision)), hex);
        EXPECT_TRUE(losses.empty());
    }
    expect_members(shape_in("d03752386ac937eee378642dda"), R"({"semi_major": 6.18, "semi_minor": 3.58})");
}

TEST(Gad, WhatTheModelCannotHoldIsNamed) {
    Losses losses;
    expect_members(read(octets("c03752386ac937eee33ff9c078642d5a5044"), losses).value(),
                   R"({"altitude_uncertainty": 1.16, "confidence": 90})");
    EXPECT_TRUE(kit::mentions(losses, "vertical confidence: it is 68%"));
    const Geodetic unbounded = read(octets("d03752386ac937eee3ff642dda"), losses).value();
    EXPECT_TRUE(std::holds_alternative<Point>(unbounded.shape));
    EXPECT_FALSE(unbounded.confidence);
}

TEST(Gad, BrokenShapesGiveNoPosition) {
    const std::string whole = octets("e03752386ac937eee33ff9c078642d5afeda");
    std::vector<std::string> broken{octets("20375238c937ee14"), octets("5237530ec9374b37530ec9391d")};
    for (std::size_t length = 0; length < whole.size(); ++length) {
        broken.push_back(whole.substr(0, length));
    }
    for (const std::string& shape : broken) {
        Losses losses;
        EXPECT_FALSE(read(shape, losses)) << to_hex(shape);
        EXPECT_TRUE(kit::mentions(losses, "position"));
    }
}

TEST(Gad, OrientationCanBeReadInStepsOfTwoDegrees) {
    Losses losses;
    expect_members(read(octets("30375238c937ee140a2d44"), losses, 2).value(), R"({"orientation": 90})");
    expect_members(read(octets("b03752386ac937eee378642d5a"), losses, 2).value(), R"({"orientation": 45})");
}

TEST(Gad, EveryCoordinateCodeRoundTrips) {
    std::size_t wrong = 0;
    for (std::uint32_t code = 0; code < 1U << 24U; ++code) {
        wrong += latitude_code(latitude_of(code)) != code || longitude_code(longitude_of(code)) != code;
    }
    // Of the 32-bit codes, every value of the top 20 bits, with the rest varying.
    for (std::uint32_t top = 0; top < 1U << 20U; ++top) {
        const std::uint32_t code = top << 12U | (top & 0xFFFU);
        for (const double span : {90, 180}) {
            wrong += high_accuracy_code(high_accuracy_degrees(code, span), span) != code;
        }
    }
    EXPECT_EQ(wrong, 0U);
    EXPECT_EQ(latitude_code(90), 0x7FFFFFU);
    EXPECT_EQ(longitude_of(longitude_code(180)), -180);
    EXPECT_EQ(high_accuracy_code(90, 90), 0x7FFFFFFFU);
}

TEST(Gad, UncertaintyIsRoundedUpOnEveryScale) {
    for (const auto& [scale, last] : {std::pair{Scale::horizontal, 127U},
                                      {Scale::altitude, 127U},
                                      {Scale::high_accuracy, 255U},
                                      {Scale::extended, 255U}}) {
        for (unsigned code = 0; code < last; ++code) {
            EXPECT_EQ(uncertainty_code(uncertainty_of(code, scale), scale), code);
            EXPECT_EQ(uncertainty_code(uncertainty_of(code, scale) + 1e-4, scale), code + 1);
        }
    }
}

TEST(Gad, AWrittenShapeEnclosesTheOriginal) {
    Losses losses;
    const LatLon centre{41.5, -88.25};
    expect_members(read(write({ArcBand{centre, 503, 610, 31, 60}}, losses), losses).value(),
                   R"({"inner_radius": 500, "outer_radius": 621.1, "start_angle": 30, "opening_angle": 62})");
    expect_members(read(write({Circle{centre, 300}, {}, 67.9}, losses, Precision::scalable), losses).value(),
                   R"({"semi_minor": 330.04, "confidence": 67})");
    Polygon many;
    for (int bearing = 0; bearing < 360; bearing += 20) {
        many.vertices.push_back(travel(centre, bearing, 100));
    }
    EXPECT_GE(std::get<Circle>(read(write({many}, losses), losses).value().shape).radius, 100);
}

TEST(Gad, VelocityGoesBothWays) {
    Losses losses;
    EXPECT_EQ(read_velocity(octets("010e0048"), losses), (Motion{20, 270}));
    EXPECT_EQ(to_hex(write_velocity({20, 270})), "010e0048");
    EXPECT_TRUE(losses.empty());
    EXPECT_EQ(read_velocity(octets("322d00240502ff"), losses), (Motion{10, 45}));
    EXPECT_EQ(read_velocity(octets("01ff0024"), losses), (Motion{10, {}}));
    EXPECT_EQ(read_velocity(octets("010e00"), losses), Motion());
    EXPECT_EQ(losses.all().size(), 3U);
}

using Names = std::vector<std::string>;

TEST(PositioningData, EutranMethodsGoBothWays) {
    Losses losses;
    for (const auto& [hex, sources] : std::initializer_list<std::pair<const char*, Names>>{
             {"411003", {"Cell"}},
             {"60230430", {"A-GPS", "OTDOA"}},
             {"100000001a40020960", {"WLAN"}},
             {"701304300000001a4004496a6860", {"A-GPS", "WLAN", "BT", "E-CID", "BARO"}}}) {
        EXPECT_EQ(lcs::sources_of(lcs::read_eutran_methods(octets(hex), losses)), sources);
        EXPECT_EQ(lcs::sources_of(lcs::read_eutran_methods(lcs::write_eutran_methods(sources), losses)),
                  sources);
    }
    EXPECT_EQ(to_hex(lcs::write_eutran_methods({"OTDOA", "A-GPS"})), "60230430");
    EXPECT_EQ(to_hex(lcs::write_eutran_methods({"WLAN"})), "100000001a40020960");
    EXPECT_TRUE(losses.empty());
    EXPECT_EQ(lcs::sources_of(lcs::read_eutran_methods(octets("701304300000001a407f"), losses)),
              (Names{"A-GPS", "E-CID"}));
    EXPECT_TRUE(kit::mentions(losses, "cut short"));
}

TEST(PositioningData, OlderNetworksHaveTheirOwnCodes) {
    using lcs::MethodList;
    const auto sources = [](MethodList list, const char* hex) {
        return lcs::sources_of(lcs::read_methods(list, octets(hex)));
    };
    EXPECT_EQ(sources(MethodList::geran, "00032b"), (Names{"A-GPS", "TA"}));
    EXPECT_EQ(sources(MethodList::utran, "002863"), Names{"Cell"});
    EXPECT_EQ(sources(MethodList::ganss, "4393"), (Names{"A-GNSS", "GPS"}));
    EXPECT_EQ(sources(MethodList::additional, "834b"), (Names{"WLAN", "BARO"}));
}

}  // namespace
}  // namespace haligate::gad
