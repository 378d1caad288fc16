#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "haligate/codec/explanation.hpp"
#include "haligate/location/location.hpp"

/// Geographical area descriptions and velocities: 3GPP TS 23.032.
namespace haligate::gad {

enum class Type : std::uint8_t {
    point = 0,
    circle = 1,
    ellipse = 3,
    polygon = 5,
    point_with_altitude = 8,
    ellipsoid = 9,
    arc = 10,
    high_accuracy_ellipse = 11,
    high_accuracy_ellipsoid = 12,
    scalable_ellipse = 13,
    scalable_ellipsoid = 14,
};

/// Nothing, and a loss, for octets that hold no usable shape. `orientation_step` is the degrees in one step
/// of an ordinary ellipse's orientation: TS 23.032 has 1, but LCS-AP and RANAP have 2, which some nodes pass
/// on.
std::optional<Geodetic> read(std::string_view octets, Losses& losses, int orientation_step = 1);

/// The finest kind of shape that the reader understands. A position too coarse for it gets the one before.
enum class Precision { ordinary, high, scalable };

/// Uncertainty is rounded up, and confidence down.
std::string write(const Geodetic& position, Losses& losses, Precision precision = Precision::ordinary);

/// Empty, and a loss, for octets that hold no velocity.
Motion read_velocity(std::string_view octets, Losses& losses);
/// Empty unless both speed and heading are known.
std::string write_velocity(const Motion& motion);

/// Whether the first octet names a type of shape, with its spare bits clear.
bool looks_like_gad(std::string_view octets);
/// A shape, field by field. A broken one is explained as far as it goes.
Explanation explain(std::string_view octets);

// The codes of clause 6. A coordinate's code is that of the interval that holds it.

double latitude_of(std::uint32_t code);
double longitude_of(std::uint32_t code);
std::uint32_t latitude_code(double degrees);
std::uint32_t longitude_code(double degrees);

/// `span` is 90 for a latitude and 180 for a longitude.
double high_accuracy_degrees(std::uint32_t code, double span);
std::uint32_t high_accuracy_code(double degrees, double span);

enum class Scale { horizontal, altitude, high_accuracy, extended };

/// Metres. The extended scale's last code, "more than 200 m", is infinite.
double uncertainty_of(unsigned code, Scale scale);
/// The first code that is no smaller, or else the scale's last.
unsigned uncertainty_code(double metres, Scale scale);

}  // namespace haligate::gad
