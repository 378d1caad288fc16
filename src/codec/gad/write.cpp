#include <algorithm>
#include <cmath>
#include <set>

#include "haligate/codec/gad.hpp"
#include "haligate/codec/octets.hpp"
#include "haligate/location/geometry.hpp"

namespace haligate::gad {
namespace {

constexpr std::size_t most_corners = 15;

std::string octet(double value) {
    return to_big_endian(static_cast<std::uint32_t>(value), 1);
}

std::string head(Type type, std::size_t corners = 0) {
    return to_big_endian(static_cast<std::uint32_t>(type) << 4U | static_cast<std::uint32_t>(corners), 1);
}

std::string point(LatLon at) {
    return to_big_endian(latitude_code(at.lat), 3) + to_big_endian(longitude_code(at.lon), 3);
}

std::string altitude(double metres) {
    const auto whole = static_cast<std::uint32_t>(std::min(std::round(std::abs(metres)), 32767.0));
    return to_big_endian(whole | (metres < 0 ? 0x8000U : 0), 2);
}

bool fits(double metres, Scale scale) {
    const double coded = uncertainty_of(uncertainty_code(metres, scale), scale);
    return std::isfinite(coded) && coded >= metres - 1e-6;
}

class Writer {
public:
    Writer(const Geodetic& position, Losses& losses, Precision precision)
        : position_(position), losses_(losses), precision_(precision) {}

    std::string operator()(const Point& shape) {
        if (!position_.altitude) {
            return head(Type::point) + point(shape.centre);
        }
        if (position_.altitude->uncertainty) {
            losses_.dropped("altitude uncertainty", "a GAD point has no place for it");
        }
        return head(Type::point_with_altitude) + point(shape.centre) + altitude(position_.altitude->metres);
    }

    std::string operator()(const Circle& shape) {
        // A GAD circle has neither.
        if (position_.confidence || position_.altitude || precision_ != Precision::ordinary) {
            return (*this)(Ellipse{shape.centre, shape.radius, shape.radius, 0});
        }
        return head(Type::circle) + point(shape.centre) + uncertainty(shape.radius, Scale::horizontal);
    }

    std::string operator()(const Ellipse& shape) {
        const std::optional<Altitude>& height = position_.altitude;
        const bool is_solid = height && height->uncertainty;
        if (!is_solid) {
            drop_altitude();
        }
        const Scale widest = precision_ == Precision::scalable ? Scale::extended : Scale::high_accuracy;
        if (precision_ != Precision::ordinary && fits(shape.semi_major, widest) &&
            (!is_solid ||
             (fits(*height->uncertainty, widest) && height->metres >= -500 && height->metres <= 10'000))) {
            return high_accuracy(shape, is_solid);
        }
        if (!is_solid) {
            return head(Type::ellipse) + point(shape.centre) + axes(shape, Scale::horizontal) + confidence();
        }
        return head(Type::ellipsoid) + point(shape.centre) + altitude(height->metres) +
               axes(shape, Scale::horizontal) + uncertainty(*height->uncertainty, Scale::altitude) +
               confidence();
    }

    std::string operator()(const ArcBand& shape) {
        drop_altitude();
        const double inner = std::min(std::floor(shape.inner_radius / 5), 65535.0);
        const double start = std::floor(shape.start_angle / 2);
        const double opening = std::ceil((shape.start_angle + shape.opening_angle) / 2) - start;
        return head(Type::arc) + point(shape.centre) + to_big_endian(static_cast<std::uint32_t>(inner), 2) +
               uncertainty(shape.outer_radius - inner * 5, Scale::horizontal) + octet(start) +
               octet(std::clamp(opening, 1.0, 180.0) - 1) + confidence();
    }

    std::string operator()(Polygon shape) {
        std::set<std::string> on_grid;
        std::ranges::transform(shape.vertices, std::inserter(on_grid, on_grid.end()), point);
        if (on_grid.size() < 3 || shape.vertices.size() > most_corners) {
            losses_.changed("polygon", "GAD allows 3 to 15 corners on its grid, so a circle encloses it");
            return (*this)(enclosing_circle(shape));
        }
        drop_altitude();
        if (position_.confidence) {
            losses_.dropped("confidence", "a GAD polygon has no place for it");
        }
        if (is_anticlockwise(shape)) {
            std::ranges::reverse(shape.vertices);
        }
        std::string out = head(Type::polygon, shape.vertices.size());
        for (const LatLon& corner : shape.vertices) {
            out += point(corner);
        }
        return out;
    }

private:
    void drop_altitude() {
        if (position_.altitude) {
            losses_.dropped("altitude", "this GAD shape has no place for it");
        }
    }

    std::string uncertainty(double metres, Scale scale) {
        if (!fits(metres, scale)) {
            losses_.cut("uncertainty", "it is beyond GAD's largest code");
        }
        return octet(uncertainty_code(metres, scale));
    }

    std::string axes(const Ellipse& shape, Scale scale) {
        return uncertainty(shape.semi_major, scale) + uncertainty(shape.semi_minor, scale) +
               octet(std::fmod(std::round(shape.orientation), 180));
    }

    std::string confidence(Scale scale = Scale::horizontal) const {
        return octet(position_.confidence.value_or(0) + (scale == Scale::extended ? 0x80 : 0));
    }

    std::string high_accuracy(const Ellipse& shape, bool is_solid) {
        const auto scale_for = [](double metres) {
            return fits(metres, Scale::high_accuracy) ? Scale::high_accuracy : Scale::extended;
        };
        const bool is_scalable = precision_ == Precision::scalable;
        const Scale across = scale_for(shape.semi_major);
        const std::string centre = to_big_endian(high_accuracy_code(shape.centre.lat, 90), 4) +
                                   to_big_endian(high_accuracy_code(shape.centre.lon, 180), 4);
        const std::string plan = axes(shape, across) + confidence(across);
        if (!is_solid) {
            return head(is_scalable ? Type::scalable_ellipse : Type::high_accuracy_ellipse) + centre + plan;
        }
        const Altitude& height = *position_.altitude;
        const Scale up = scale_for(*height.uncertainty);
        const auto steps = static_cast<std::uint32_t>(std::lround(height.metres * 128)) & 0x3FFFFFU;
        return head(is_scalable ? Type::scalable_ellipsoid : Type::high_accuracy_ellipsoid) + centre +
               to_big_endian(steps, 3) + plan + uncertainty(*height.uncertainty, up) + confidence(up);
    }

    const Geodetic& position_;
    Losses& losses_;
    Precision precision_;
};

}  // namespace

std::string write(const Geodetic& position, Losses& losses, Precision precision) {
    return std::visit(Writer(position, losses, precision), position.shape);
}

}  // namespace haligate::gad
