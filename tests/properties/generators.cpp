#include "properties/generators.hpp"

#include <cmath>
#include <cstdlib>

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::properties {
namespace {

/// Evenly spread over the orders of magnitude.
double any_length(double longest) {
    const double metres = std::exp(any_number(std::log(0.05), std::log(longest)));
    return one_in(3) ? std::ceil(metres) : metres;
}

LatLon any_place() {
    return {one_in(8) ? one_of({0.0, 89.99, -89.99}) : any_number(-89, 89),
            one_in(8) ? one_of({0.0, 180.0, -180.0, 179.99999}) : any_number(-180, 180)};
}

Shape any_shape() {
    const LatLon centre = any_place();
    const double size = any_length(one_in(20) ? 3e6 : 2e5);
    switch (any_integer(0, 4)) {
        case 0:
            return Circle{centre, size};
        case 1:
            return Ellipse{centre, size, size * any_number(0, 1), any_number(0, 360)};
        case 2:
            return ArcBand{centre, size * any_number(0, 1), size, any_number(0, 360), any_number(0.1, 360)};
        case 3:
            return Point{centre};
        default:
            break;
    }
    Polygon polygon;
    const auto corners = static_cast<int>(any_integer(3, 18));
    const double turn = one_of({360.0, -360.0, 120.0}) / corners;
    for (int corner = 0; corner < corners; ++corner) {
        polygon.vertices.push_back(travel(centre, corner * turn, (1 + size) * any_number(0.2, 1)));
    }
    return polygon;
}

}  // namespace

void for_all(int cases, const std::function<void()>& property) {
    const char* overrides = std::getenv("RC_PARAMS");
    const rc::detail::TestParams params =
        rc::detail::configFromString(overrides != nullptr ? overrides : "",
                                     {.testParams = {.seed = 911, .maxSuccess = cases}})
            .testParams;
    rc::detail::TestListenerAdapter quiet;
    const rc::detail::TestResult result =
        rc::detail::checkProperty(rc::detail::toProperty([&] { property(); }), {}, params, quiet, {});
    if (rc::detail::FailureResult failure; result.match(failure)) {
        ADD_FAILURE() << "with seed " << params.seed << ", after " << failure.numSuccess
                      << " cases: " << failure.description;
    } else {
        EXPECT_TRUE(result.is<rc::detail::SuccessResult>());
    }
}

std::int64_t any_integer(std::int64_t low, std::int64_t high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

double any_number(double low, double high) {
    constexpr std::int64_t steps = 999'999'937;
    return low + (high - low) * static_cast<double>(any_integer(0, steps)) / steps;
}

bool one_in(int count) {
    return any_integer(1, count) == count;
}

std::string any_bytes(int longest) {
    std::string bytes(any_integer(0, longest), '\0');
    for (char& byte : bytes) {
        byte = static_cast<char>(any_integer(0, 255));
    }
    return bytes;
}

std::string any_digits(int count) {
    std::string digits;
    while (std::ssize(digits) < count) {
        digits += std::to_string(any_integer(1, 9));
    }
    return digits;
}

std::string any_text() {
    std::vector<std::string> words(any_integer(1, one_in(4) ? 8 : 2));
    for (std::string& word : words) {
        word =
            one_of({"4",    "12B",   "Alder",  "North",   "5th",    "Floor",  "Apt.", "Room",  "Loading-dock",
                    "FLR",  "UBP",   "101325", "A&B",     "</LOC>", "\"Q\"",  "'t",   "&amp;", "]]>",
                    "=1+1", "a,b;c", "\\",     "Peñasco", "½",      "Straße", "東京", "🏠"});
    }
    return join(words, " ");
}

Time any_time() {
    return Time(Duration(any_integer(1'000'000'000'000, 4'000'000'000'000)));
}

Identities any_caller() {
    return {.msisdn = "+33" + any_digits(static_cast<int>(any_integer(9, 10))),
            .imsi = one_in(2) ? "" : any_digits(15),
            .imei = one_in(2) ? "" : any_digits(15)};
}

CivicAddress any_address() {
    using enum CivicField;
    CivicAddress address;
    for (auto count = any_integer(1, 8); count > 0; --count) {
        const CivicField field =
            one_in(2) ? any_up_to(HNC) : one_of({BLD, FLR, UNIT, ROOM, SEAT, LOC, LMK, LMKP, PLC});
        address.add(field, field == country ? "US" : any_text());
    }
    return address;
}

Geodetic any_position() {
    Geodetic position{any_shape()};
    if (one_in(2)) {
        position.altitude = {any_number(-400, 9000),
                             one_in(4) ? std::nullopt : std::optional(any_length(2000))};
    }
    if (!one_in(4)) {
        position.confidence = one_in(2) ? one_of({68.0, 90.0, 95.0, 100.0}) : any_number(0.01, 100);
        position.distribution = any_up_to(Distribution::rectangular);
    }
    Losses losses;
    return checked(std::move(position), losses).value();
}

Location any_location() {
    Location location{.time = any_time()};
    if (!one_in(4)) {
        location.geodetic = any_position();
        location.sources = {one_of({"A-GNSS", "WLAN", "Cell", "OTDOA"})};
    }
    if (!location.geodetic || one_in(2)) {
        location.civic = any_address();
        location.method = one_of({"NEAD-DL2", "ELS-DL1", "NEAD-CVC", ""});
    }
    if (one_in(2)) {
        location.pressure = Pressure{static_cast<int>(any_integer(30'000, 115'000))};
    }
    if (one_in(4)) {
        location.motion = {any_number(0, 70), any_number(0, 359.99)};
    }
    return location;
}

}  // namespace haligate::properties
