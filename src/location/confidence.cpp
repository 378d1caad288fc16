#include "haligate/location/confidence.hpp"

#include <cmath>

namespace haligate {
namespace {

double inverse_erf(double value) {
    double low = 0;
    double high = 6;
    for (int step = 0; step < 52; ++step) {
        const double middle = (low + high) / 2;
        (std::erf(middle) < value ? low : high) = middle;
    }
    return high;
}

std::optional<double> scale_factor(const Geodetic& position, double percent) {
    const double from = position.confidence.value_or(percent) / 100;
    const double to = percent / 100;
    const double root = position.altitude && position.altitude->uncertainty ? 1.0 / 3 : 1.0 / 2;
    if (position.distribution == Distribution::normal && from != to && from < 1 && to < 1) {
        return inverse_erf(std::pow(to, root)) / inverse_erf(std::pow(from, root));
    }
    if (position.distribution == Distribution::rectangular && to < from) {
        return std::pow(to / from, root);
    }
    return std::nullopt;
}

}  // namespace

Geodetic at_confidence(Geodetic position, double percent) {
    const std::optional<double> factor = scale_factor(position, percent);
    if (!factor) {
        return position;
    }
    const Geodetic original = position;
    if (auto* circle = std::get_if<Circle>(&position.shape)) {
        circle->radius *= *factor;
    } else if (auto* ellipse = std::get_if<Ellipse>(&position.shape)) {
        ellipse->semi_major *= *factor;
        ellipse->semi_minor *= *factor;
    } else {
        return position;  // only a regular shape scales about its centre
    }
    if (position.altitude && position.altitude->uncertainty) {
        *position.altitude->uncertainty *= *factor;
    }
    position.confidence = percent;
    // From a confidence near nothing, the shape would outgrow the earth.
    Losses losses;
    return checked(position, losses) && losses.empty() ? position : original;
}

}  // namespace haligate
