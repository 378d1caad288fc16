#pragma once

#include <cmath>
#include <numbers>

namespace haligate {

/// Brings degrees within [0, period).
inline double wrap_angle(double degrees, double period = 360) {
    const double rest = std::fmod(degrees, period);
    return rest < 0 ? std::fmod(rest + period, period) : rest;
}

inline double to_radians(double degrees) {
    return degrees * std::numbers::pi / 180;
}

inline double to_degrees(double radians) {
    return radians * 180 / std::numbers::pi;
}

}  // namespace haligate
