#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/mlp.hpp"

/// What must hold of every location, for the property tests and the fuzzer. Each check throws Violation.
namespace haligate::kit {

class Violation : public std::logic_error {
public:
    using std::logic_error::logic_error;
};

void require(bool holds, std::string_view promise);

// The built-in tables, read once.
const e2::Dialect& e2_dialect();
const mapping::Methods& methods();

/// How far a format's rounding may move the edge of a shape.
struct Slack {
    double metres = 0;
    /// For an ellipse's orientation.
    double degrees = 0;
    double height = 0;
};

/// `given` holds all of `original`, and claims no more confidence. This is judged by Vincenty's formulae,
/// which share nothing with the gateway's geometry.
void check_no_better(const Geodetic& original, const Geodetic& given, Slack slack);

// Each writes the location, reads it again, and checks both its round trip and its uncertainty.
void check_json(const Location& location);
/// Also LOC's width, and that UBP is whole or absent.
void check_e2(const Location& location, const mapping::E2Options& options);
void check_mlp(const Location& location, const mlp::Dialect& dialect);
/// Within a HELD response.
void check_pidf(const Location& location, bool circle_only);

/// The location is in normal form, and passes all of those at the confidence that PSAPs are given.
void check_every_format(Location location);

}  // namespace haligate::kit
