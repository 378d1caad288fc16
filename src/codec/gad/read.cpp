#include <cmath>

#include <fmt/core.h>

#include "base/counts.hpp"
#include "codec/gad/explain.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::gad {
namespace {

/// Empty for a type that TS 23.032 does not define.
std::string_view name_of(Type type) {
    switch (type) {
        case Type::point:
            return "point";
        case Type::circle:
            return "point with uncertainty circle";
        case Type::ellipse:
            return "point with uncertainty ellipse";
        case Type::polygon:
            return "polygon";
        case Type::point_with_altitude:
            return "point with altitude";
        case Type::ellipsoid:
            return "point with altitude and uncertainty ellipsoid";
        case Type::arc:
            return "arc";
        case Type::high_accuracy_ellipse:
            return "high-accuracy ellipse";
        case Type::high_accuracy_ellipsoid:
            return "high-accuracy ellipsoid";
        case Type::scalable_ellipse:
            return "high-accuracy scalable ellipse";
        case Type::scalable_ellipsoid:
            return "high-accuracy scalable ellipsoid";
    }
    return {};
}

struct Field {
    std::string_view octets;
    std::string_view name;
    std::string meaning;
};

/// Reads one shape (clause 7.3), and can say what each field meant.
class Reader {
public:
    Reader(std::string_view octets, Losses& losses, int orientation_step,
           std::vector<Field>* fields = nullptr)
        : octets_(octets), losses_(losses), orientation_step_(orientation_step), fields_(fields) {}

    Geodetic read() {
        const std::uint32_t head = take(1, "type of shape");
        type_ = static_cast<Type>(head >> 4U);
        if (name_of(type_).empty()) {
            throw BadInput(fmt::format("{} is no type of GAD shape", head >> 4U));
        }
        means(head >> 4U, fmt::format("({})", name_of(type_)));
        Geodetic position = type_ == Type::polygon ? polygon(head & 0xFU) : around(point());
        if (next_ < octets_.size()) {
            losses_.dropped("octets after the position", "its shape has no such field");
            if (fields_ != nullptr) {
                fields_->push_back({octets_.substr(next_), "surplus", "no part of the shape"});
            }
        }
        return position;
    }

private:
    bool is_high_accuracy() const { return type_ >= Type::high_accuracy_ellipse; }

    std::uint32_t take(std::size_t count, std::string_view name) {
        if (octets_.size() - next_ < count) {
            throw BadInput(fmt::format("the GAD shape ends after {}, without its {}",
                                       counted(octets_.size(), "octet"), name));
        }
        const std::string_view field = octets_.substr(next_, count);
        if (fields_ != nullptr) {
            fields_->push_back({field, name});
        }
        next_ += count;
        return from_big_endian(field);
    }

    /// Notes the value of the field just taken.
    double means(double value, std::string_view unit, int decimals = 2) {
        if (fields_ != nullptr) {
            fields_->back().meaning = std::isinf(value)
                                          ? "more than 200 m"
                                          : fmt::format("{} {}", format_number(value, decimals), unit);
        }
        return value + 0.0;  // the equator has a southern code too
    }

    LatLon point() {
        if (is_high_accuracy()) {
            return {means(high_accuracy_degrees(take(4, "latitude"), 90), "degrees", 8),
                    means(high_accuracy_degrees(take(4, "longitude"), 180), "degrees", 8)};
        }
        return {means(latitude_of(take(3, "latitude")), "degrees", 6),
                means(longitude_of(take(3, "longitude")), "degrees", 6)};
    }

    double altitude() {
        constexpr std::string_view unit = "m above the ellipsoid";
        if (is_high_accuracy()) {
            const auto code = static_cast<std::int32_t>(take(3, "altitude") << 10U) >> 10;
            return means(code / 128.0, unit);
        }
        const std::uint32_t code = take(2, "altitude");
        return means((code & 0x8000U) != 0 ? -1.0 * (code & 0x7FFFU) : code, unit);
    }

    /// A scalable shape marks the extended scale in the confidence, which lies `ahead` octets on.
    Scale scale(Scale ordinary, std::size_t ahead) const {
        const bool is_marked =
            next_ + ahead < octets_.size() && from_big_endian(octets_.substr(next_ + ahead, 1)) >= 0x80;
        if (type_ >= Type::scalable_ellipse && is_marked) {
            return Scale::extended;
        }
        return is_high_accuracy() ? Scale::high_accuracy : ordinary;
    }

    double uncertainty(std::string_view name, Scale scale) {
        return means(uncertainty_of(take(1, name) & (is_high_accuracy() ? 0xFFU : 0x7FU), scale), "m");
    }

    std::optional<double> confidence(std::string_view name = "confidence") {
        const std::uint32_t percent = take(1, name) & 0x7FU;
        const bool is_known = percent > 0 && percent <= 100;
        means(percent, is_known ? "%" : "(unknown)");
        return is_known ? std::optional<double>(percent) : std::nullopt;
    }

    Shape ellipse(LatLon centre) {
        const Scale axes = scale(Scale::horizontal, 3);
        const Ellipse shape{
            centre, uncertainty("semi-major axis", axes), uncertainty("semi-minor axis", axes),
            means(take(1, "orientation") * (is_high_accuracy() ? 1.0 : orientation_step_), "degrees")};
        if (std::isinf(shape.semi_major) || std::isinf(shape.semi_minor)) {
            losses_.dropped("uncertainty", "it is only said to be more than 200 m");
            return Point{centre};
        }
        return shape;
    }

    Geodetic ellipsoid(LatLon centre) {
        Altitude height{altitude()};
        Geodetic position{ellipse(centre)};
        if (is_high_accuracy()) {
            position.confidence = confidence("horizontal confidence");
        }
        if (const double metres = uncertainty("altitude uncertainty", scale(Scale::altitude, 1));
            std::isfinite(metres)) {
            height.uncertainty = metres;
        }
        position.altitude = height;
        if (!is_high_accuracy()) {
            position.confidence = confidence();
        } else if (const auto vertical = confidence("vertical confidence");
                   vertical && vertical != position.confidence) {
            losses_.dropped("vertical confidence",
                            fmt::format("it is {}%, and only the horizontal one is kept", *vertical));
        }
        return position;
    }

    Geodetic arc(LatLon centre) {
        const double inner = means(take(2, "inner radius") * 5.0, "m");
        const ArcBand band{centre, inner, inner + uncertainty("width", Scale::horizontal),
                           means(take(1, "offset angle") * 2.0, "degrees"),
                           means((take(1, "included angle") + 1) * 2.0, "degrees")};
        return {.shape = band, .confidence = confidence()};
    }

    Geodetic polygon(std::uint32_t corners) {
        Polygon shape;
        while (shape.vertices.size() < corners) {
            shape.vertices.push_back(point());
        }
        return {std::move(shape)};
    }

    Geodetic around(LatLon centre) {
        switch (type_) {
            case Type::circle:
                return {Circle{centre, uncertainty("radius", Scale::horizontal)}};
            case Type::point_with_altitude:
                return {Point{centre}, Altitude{altitude()}};
            case Type::arc:
                return arc(centre);
            case Type::ellipse:
            case Type::high_accuracy_ellipse:
            case Type::scalable_ellipse:
                return {.shape = ellipse(centre), .confidence = confidence()};
            case Type::ellipsoid:
            case Type::high_accuracy_ellipsoid:
            case Type::scalable_ellipsoid:
                return ellipsoid(centre);
            default:
                return {Point{centre}};
        }
    }

    std::string_view octets_;
    Losses& losses_;
    int orientation_step_;
    std::vector<Field>* fields_;
    std::size_t next_ = 0;
    Type type_ = Type::point;
};

}  // namespace

std::optional<Geodetic> read(std::string_view octets, Losses& losses, int orientation_step) {
    try {
        Geodetic position = Reader(octets, losses, orientation_step).read();
        if (std::holds_alternative<Point>(position.shape)) {
            position.confidence.reset();
        }
        return checked(std::move(position), losses);
    } catch (const BadInput& error) {
        losses.dropped("position", error.what());
        return std::nullopt;
    }
}

bool looks_like_gad(std::string_view octets) {
    const std::uint32_t head = from_big_endian(octets.substr(0, 1));
    const auto type = static_cast<Type>(head >> 4U);
    return !octets.empty() && !name_of(type).empty() && (type == Type::polygon || (head & 0xFU) == 0);
}

std::size_t explain(std::string_view octets, Explanation& out, int depth) {
    std::vector<Field> fields;
    try {
        Losses notes;
        Losses impossibilities;
        checked(Reader(octets, notes, 1, &fields).read(), impossibilities);
        for (const Loss& loss : impossibilities.all()) {
            out.add_fault(loss.reason);
        }
    } catch (const BadInput& error) {
        out.add_fault(error.what());
    }
    std::size_t explained = 0;
    for (const Field& field : fields) {
        explained += field.octets.size();
        out.add(depth, field.octets, to_upper(field.name.substr(0, 1)).append(field.name.substr(1)),
                field.meaning);
    }
    return explained;
}

Explanation explain(std::string_view octets) {
    Explanation out;
    explain(octets, out, 0);
    return out;
}

}  // namespace haligate::gad
