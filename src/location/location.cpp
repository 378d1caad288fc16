#include "haligate/location/location.hpp"

#include <cmath>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "location/angles.hpp"

namespace haligate {
namespace {

bool is_cell(std::string_view method) {
    return equals_ignoring_case(trim(method), "Cell");
}

}  // namespace

std::optional<Pressure> checked_pressure(double pascals, Losses& losses) {
    if (pascals >= 30'000 && pascals <= 115'000) {
        return Pressure{static_cast<int>(std::lround(pascals))};
    }
    losses.dropped("pressure", fmt::format("{} is outside 30000 to 115000 Pa", pascals));
    return std::nullopt;
}

Motion checked(Motion motion, Losses& losses) {
    constexpr double fastest = 20'000;
    const double speed = motion.speed.value_or(0);
    if (std::isnan(speed) || speed < 0 || speed > fastest) {
        losses.dropped("speed", fmt::format("{} m/s is impossible", speed));
        motion.speed.reset();
    }
    if (motion.heading) {
        motion.heading = wrap_angle(*motion.heading);
    }
    return motion;
}

bool Location::has_cell_address() const {
    return !civic.empty() && is_cell(method);
}

bool Location::has_cell_position() const {
    return geodetic && (sources.empty() ? is_cell(method) : sources.size() == 1 && is_cell(sources.front()));
}

bool Location::is_cell_estimate() const {
    return has_place() && (civic.empty() || has_cell_address()) && (!geodetic || has_cell_position());
}

}  // namespace haligate
