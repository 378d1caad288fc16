#include <algorithm>
#include <cmath>
#include <limits>

#include "haligate/codec/gad.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::gad {
namespace {

constexpr std::uint32_t south = 1U << 23U;
constexpr double half_range = 1 << 23;
constexpr double high_accuracy_half_range = 1U << 31U;
constexpr double kmh_per_metre_a_second = 3.6;

}  // namespace

double latitude_of(std::uint32_t code) {
    const double degrees = (code & (south - 1)) * 90.0 / half_range;
    return (code & south) != 0 ? -degrees : degrees;
}

double longitude_of(std::uint32_t code) {
    return (code < south ? code : code - 2 * half_range) * 180.0 / half_range;
}

std::uint32_t latitude_code(double degrees) {
    const double steps = std::min(std::abs(degrees) * half_range / 90, half_range - 1);
    return static_cast<std::uint32_t>(steps) | (std::signbit(degrees) ? south : 0);
}

std::uint32_t longitude_code(double degrees) {
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(std::floor(degrees * half_range / 180))) &
           0xFFFFFFU;
}

double high_accuracy_degrees(std::uint32_t code, double span) {
    return static_cast<std::int32_t>(code) * span / high_accuracy_half_range;
}

std::uint32_t high_accuracy_code(double degrees, double span) {
    const double steps =
        std::min(std::floor(degrees * high_accuracy_half_range / span), high_accuracy_half_range - 1);
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(steps));
}

double uncertainty_of(unsigned code, Scale scale) {
    switch (scale) {
        case Scale::horizontal:
            return 10 * (std::pow(1.1, code) - 1);
        case Scale::altitude:
            return 45 * (std::pow(1.025, code) - 1);
        case Scale::high_accuracy:
            return 0.3 * (std::pow(1.02, code) - 1);
        case Scale::extended:
            break;
    }
    if (code >= 254) {
        return code == 254 ? 200 : std::numeric_limits<double>::infinity();
    }
    return 0.3 * (std::pow(1.02594, code) - 1);
}

unsigned uncertainty_code(double metres, Scale scale) {
    // What arithmetic on a code's own value can add to it.
    constexpr double noise = 1e-9;
    unsigned low = 0;
    unsigned high = scale == Scale::horizontal || scale == Scale::altitude ? 127 : 255;
    while (low < high) {
        const unsigned middle = (low + high) / 2;
        if (uncertainty_of(middle, scale) < metres - noise) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

Motion read_velocity(std::string_view octets, Losses& losses) {
    const std::uint32_t head = from_big_endian(octets.substr(0, 2));
    const std::uint32_t type = head >> 12U;
    if (octets.size() < 4 || type > 3) {
        losses.dropped("velocity", "its type or length is not one of TS 23.032");
        return {};
    }
    if (type % 2 == 1 && from_big_endian(octets.substr(4, 1)) != 0) {
        losses.dropped("vertical speed", "only horizontal motion is kept");
    }
    Motion motion{.speed = from_big_endian(octets.substr(2, 2)) / kmh_per_metre_a_second};
    if (const std::uint32_t bearing = head & 0x1FFU; bearing < 360) {
        motion.heading = bearing;
    } else {
        losses.dropped("heading", "it is 360 degrees or more");
    }
    return motion;
}

std::string write_velocity(const Motion& motion) {
    if (!motion.speed || !motion.heading) {
        return {};
    }
    const double kmh = std::min(std::round(*motion.speed * kmh_per_metre_a_second), 65535.0);
    return to_big_endian(static_cast<std::uint32_t>(*motion.heading), 2) +
           to_big_endian(static_cast<std::uint32_t>(kmh), 2);
}

}  // namespace haligate::gad
