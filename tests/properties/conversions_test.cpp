#include <algorithm>
#include <cmath>

#include <gtest/gtest.h>

#include "haligate/codec/gad.hpp"
#include "haligate/codec/namf.hpp"
#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"
#include "kit/invariants.hpp"
#include "network/aml/form_body.hpp"
#include "properties/generators.hpp"

namespace haligate::properties {
namespace {

using kit::check_no_better;
using kit::require;

mlp::Dialect any_mlp_dialect() {
    return {.version = any_up_to(mlp::Version::v3_5),
            .profile = any_up_to(mlp::Profile::etsi),
            .coordinates = any_up_to(mlp::Coordinates::etsi),
            .circles = one_in(3),
            .method_extension = one_in(2)};
}

TEST(Loc, FitsItsWidthWithUbpWholeOrAbsent) {
    for_all(3000, [] {
        const Pressure pressure{static_cast<int>(any_integer(30'000, 115'000))};
        kit::check_e2(
            {.civic = any_address(), .pressure = one_in(4) ? std::nullopt : std::optional(pressure)},
            {.verbatim = one_in(2), .whole_elements = one_in(2)});
    });
}

TEST(Uncertainty, NeverShrinksOnE2) {
    for_all(3000, [] { kit::check_e2({.geodetic = any_position()}, {}); });
}

TEST(Uncertainty, NeverShrinksInAnyDialectOfMlp) {
    for_all(3000, [] { kit::check_mlp({.geodetic = any_position()}, any_mlp_dialect()); });
}

TEST(Uncertainty, NeverShrinksInPidfLo) {
    for_all(3000, [] { kit::check_pidf({.geodetic = any_position()}, one_in(2)); });
}

TEST(Uncertainty, NeverShrinksInAForwardedAmlMessage) {
    for_all(1000, [] {
        const Geodetic position = any_position();
        Losses losses;
        const Location given =
            network::read_form_body(network::write_form_body({.location = {.geodetic = position}}), losses)
                .value()
                .location;
        if (given.geodetic) {
            check_no_better(position, *given.geodetic, {.metres = 0.01});
        } else {
            require(distance(centre_of(position.shape), {0, 0}) < enclosing_circle(position.shape).radius + 1,
                    "only 0, 0 is taken for no fix");
        }
    });
}

// Only the lab's simulated networks write these two. They round a centre and an orientation as TS 23.032
// does.
TEST(Uncertainty, ShrinksOnlyByTheGridInGadAndNamf) {
    for_all(2000, [] {
        const Geodetic position = any_position();
        Losses losses;
        const std::string octets = gad::write(position, losses, any_up_to(gad::Precision::scalable));
        if (std::ranges::count(losses.all(), Loss::Kind::cut, &Loss::kind) == 0) {
            check_no_better(position, gad::read(octets, losses).value(),
                            {.metres = 2.7, .degrees = 0.51, .height = 0.5});
        }
        const lcs::Answer answer = namf::read_answer(namf::write_answer({{{.geodetic = position}}}), losses);
        if (const std::optional<Geodetic>& given = answer.estimate.location.geodetic) {
            check_no_better(position, *given, {.metres = 0.001, .degrees = 0.5});
        } else {
            require(centre_of(position.shape) == LatLon{0, 0}, "only 0, 0 is taken for no fix");
        }
    });
}

/// The chance that a normal error lies within `sigmas` on each of so many axes (RFC 7459 clause 5.4.2).
double percent_within(double sigmas, int axes) {
    return 100 * std::pow(std::erf(sigmas / std::sqrt(2.0)), axes);
}

TEST(Uncertainty, IsRescaledToTheSizeThatItsConfidenceNeeds) {
    for_all(1000, [] {
        const int axes = one_of({2, 3});
        const double sigma = any_number(0.5, 500);
        const auto within = [&](double sigmas) {
            return Geodetic{Circle{{48, 2}, sigma * sigmas},
                            axes == 3 ? std::optional(Altitude{90, 3 * sigmas}) : std::nullopt,
                            percent_within(sigmas, axes), Distribution::normal};
        };
        const Geodetic truth = within(any_number(0.5, 4));
        const Geodetic scaled = at_confidence(within(any_number(0.5, 4)), *truth.confidence);
        check_no_better(truth, scaled, {.metres = 1e-5});
        check_no_better(scaled, truth, {.metres = 1e-5});
    });
}

TEST(Uncertainty, GrowsWhereverConfidenceDoes) {
    for_all(2000, [] {
        Geodetic position = any_position();
        const Geodetic scaled = at_confidence(position, any_number(position.confidence.value_or(1), 100));
        require(scaled.confidence == position.confidence || scaled.shape != position.shape,
                "confidence is paid for in size");
        position.confidence = scaled.confidence;
        check_no_better(position, scaled, {.metres = 0.001, .degrees = 1e-6});
    });
}

TEST(Uncertainty, TheJudgeMeasuresTrulyAndRefusesEachWayOfShrinking) {
    // Flinders Peak to Buninyong, a well-known test line, is 54,972.271 m.
    const Geodetic peak{Point{{-(37 + 57 / 60.0 + 3.72030 / 3600), 144 + 25 / 60.0 + 29.52440 / 3600}}};
    const LatLon town{-(37 + 39 / 60.0 + 10.15610 / 3600), 143 + 55 / 60.0 + 35.38390 / 3600};
    EXPECT_NO_THROW(check_no_better(peak, {Circle{town, 54'972.273}}, {}));
    EXPECT_THROW(check_no_better(peak, {Circle{town, 54'972.269}}, {}), kit::Violation);

    const Geodetic original{Ellipse{town, 100, 20, 30}, Altitude{90.4, 3}, 68};
    for (const Geodetic& better :
         {Geodetic{Circle{town, 99.9}}, Geodetic{Ellipse{town, 100, 19.9, 30}},
          Geodetic{Ellipse{town, 100, 20, 31}}, Geodetic{Point{town}},
          Geodetic{ArcBand{town, 0, 100, 0, 180}}, Geodetic{original.shape, Altitude{90, 3}},
          Geodetic{original.shape, std::nullopt, 69}}) {
        EXPECT_THROW(check_no_better(original, better, {.metres = 0.01}), kit::Violation);
    }
}

TEST(AnyLocation, ReachesEveryKindOfPsap) {
    for_all(500, [] {
        const Location location = any_location();
        kit::check_every_format(location);
        kit::check_mlp(location, any_mlp_dialect());
    });
}

}  // namespace
}  // namespace haligate::properties
