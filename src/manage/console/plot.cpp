#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/location/geometry.hpp"
#include "location/angles.hpp"
#include "manage/console/parts.hpp"

namespace haligate::manage::console {
namespace {

/// Metres east and north, or in a picture, units right and down.
struct Spot {
    double x = 0;
    double y = 0;
};

using Outline = std::vector<Spot>;

/// A plane that touches the earth at one point, which is true enough over the width of a cell.
class Plane {
public:
    explicit Plane(LatLon origin)
        : origin_(origin),
          per_degree_{distance(origin, {origin.lat, origin.lon + step}) / step,
                      distance(origin, {origin.lat - std::copysign(step, origin.lat), origin.lon}) / step} {}

    Spot at(LatLon point) const {
        return {std::remainder(point.lon - origin_.lon, 360) * per_degree_.x,
                (point.lat - origin_.lat) * per_degree_.y};
    }

    Outline outline(const Point& point) const { return {at(point.centre)}; }
    Outline outline(const Circle& circle) const {
        return outline(Ellipse{circle.centre, circle.radius, circle.radius});
    }

    Outline outline(const Ellipse& ellipse) const {
        Outline spots;
        for (int i = 0; i < corners; ++i) {
            const double angle = to_radians(360.0 * i / corners);
            const Spot along =
                away(at(ellipse.centre), ellipse.orientation, ellipse.semi_major * std::cos(angle));
            spots.push_back(away(along, ellipse.orientation + 90, ellipse.semi_minor * std::sin(angle)));
        }
        return spots;
    }

    Outline outline(const ArcBand& band) const {
        Outline spots;
        const auto add = [&](int i, double radius) {
            spots.push_back(
                away(at(band.centre), band.start_angle + band.opening_angle * i / corners, radius));
        };
        for (int i = 0; i <= corners; ++i) {
            add(i, band.outer_radius);
        }
        for (int i = corners; i >= 0; --i) {
            add(i, band.inner_radius);
        }
        return spots;
    }

    Outline outline(const Polygon& polygon) const {
        Outline spots;
        for (const LatLon vertex : polygon.vertices) {
            spots.push_back(at(vertex));
        }
        return spots;
    }

private:
    static constexpr double step = 0.001;
    static constexpr int corners = 72;

    static Spot away(Spot from, double bearing, double metres) {
        return {from.x + metres * std::sin(to_radians(bearing)),
                from.y + metres * std::cos(to_radians(bearing))};
    }

    LatLon origin_;
    Spot per_degree_;
};

struct Figure {
    std::size_t number = 0;
    bool is_latest = false;
    Spot centre;
    Outline outline;

    /// How far it goes from the latest fix.
    double reach() const {
        double most = 0;
        for (const Spot spot : outline) {
            most = std::max(most, std::hypot(spot.x, spot.y));
        }
        return most;
    }
};

/// Fits some of the figures into a picture.
class Window {
public:
    Window(const std::vector<Figure>& figures, double reach, Spot size) : size_(size) {
        // So that a point alone has some ground around it.
        constexpr double least_reach = 5;
        Spot low{-least_reach, -least_reach};
        Spot high{least_reach, least_reach};
        for (const Figure& figure : figures) {
            for (const Spot spot : figure.reach() <= reach ? figure.outline : Outline()) {
                low = {std::min(low.x, spot.x), std::min(low.y, spot.y)};
                high = {std::max(high.x, spot.x), std::max(high.y, spot.y)};
            }
        }
        middle_ = {(low.x + high.x) / 2, (low.y + high.y) / 2};
        scale_ = 0.8 * std::min(size.x / (high.x - low.x), size.y / (high.y - low.y));
    }

    Spot place(Spot metres) const {
        return {size_.x / 2 + (metres.x - middle_.x) * scale_, size_.y / 2 - (metres.y - middle_.y) * scale_};
    }

    /// The longest of 1, 2, 5, 10, 20... metres that is at most this wide.
    double round_length(double width) const {
        const double most = width / scale_;
        const double power = std::pow(10, std::floor(std::log10(most)));
        const double first_digit = most / power;
        if (first_digit >= 5) {
            return 5 * power;
        }
        return first_digit >= 2 ? 2 * power : power;
    }

    Spot size() const { return size_; }
    double scale() const { return scale_; }

private:
    Spot size_;
    Spot middle_;
    double scale_;
};

std::string units(double value) {
    return format_number(value, 1);
}

std::string_view kind_of(bool is_latest) {
    return is_latest ? "latest" : "earlier";
}

Html shapes(const std::vector<Figure>& figures, const Window& window) {
    Html all;
    for (const Figure& figure : figures) {
        std::string points;
        for (const Spot metres : figure.outline) {
            const Spot spot = window.place(metres);
            points += fmt::format("{},{} ", units(spot.x), units(spot.y));
        }
        all += html(R"(<polygon class="{}" points="{}"/>)", kind_of(figure.is_latest), points);
    }
    return all;
}

Html pins(const std::vector<Figure>& figures, const Window& window) {
    Html all;
    for (const Figure& figure : figures) {
        const Spot spot = window.place(figure.centre);
        all += html(
            R"svg(<g class="pin {}" transform="translate({} {})"><circle r="9"/><text y="4">{}</text></g>)svg",
            kind_of(figure.is_latest), units(spot.x), units(spot.y), figure.number);
    }
    return all;
}

Html scale_bar(const Window& window, double metres, double margin) {
    const double bottom = window.size().y - margin;
    return html(R"(<path class="scale" d="M{} {}v4h{}v-4"/><text x="{}" y="{}">{}</text>)", units(margin),
                units(bottom - 4), units(metres * window.scale()), units(margin + 5), units(bottom - 6),
                metres >= 1000 ? format_number(metres / 1000, 0) + " km" : format_number(metres, 1) + " m");
}

/// Squares of the scale bar's length, through the latest fix.
Html graticule(const Window& window, double metres) {
    const double side = metres * window.scale();
    const Spot origin = window.place({});
    std::string path;
    for (int i = 0; i * side <= window.size().x; ++i) {
        path += fmt::format("M{} 0V{}M0 {}H{}", units(std::fmod(origin.x, side) + i * side), window.size().y,
                            units(std::fmod(origin.y, side) + i * side), window.size().x);
    }
    return html(R"(<path class="graticule" d="{}"/>)", path);
}

/// All the figures in a corner, with a frame around what the picture shows.
Html inset(const std::vector<Figure>& figures, const Window& picture) {
    constexpr double side = 120;
    const Window window(figures, HUGE_VAL, {side, side});
    const Spot origin = window.place({});
    const Spot frame{std::max(5.0, picture.size().x * window.scale() / picture.scale()),
                     std::max(5.0, picture.size().y * window.scale() / picture.scale())};
    return html(
        R"svg(<g class="inset" transform="translate({} {})"><rect width="{}" height="{}" rx="6"/>{})svg"
        R"(<rect class="frame" x="{}" y="{}" width="{}" height="{}"/>{}</g>)",
        units(picture.size().x - side - 10), units(picture.size().y - side - 10), units(side), units(side),
        shapes(figures, window), units(origin.x - frame.x / 2), units(origin.y - frame.y / 2), units(frame.x),
        units(frame.y), scale_bar(window, window.round_length(side / 2), 7));
}

Html legend(const std::vector<Plotted>& fixes) {
    Html items;
    for (std::size_t i = fixes.size(); i-- > 0;) {
        items += html(R"(<li><span class="pin {}">{}</span><span>{}<small>{}</small></span></li>)",
                      kind_of(fixes[i].is_latest), i + 1, fixes[i].label, fixes[i].remark);
    }
    return html(R"(<ul class="legend">{}</ul>)", items);
}

}  // namespace

Html plot(const std::vector<Plotted>& fixes) {
    const auto latest = std::ranges::find_if(fixes, &Plotted::is_latest);
    const Plotted& chief = latest == fixes.end() ? fixes.back() : *latest;
    const Plane plane(enclosing_circle(chief.position.shape).centre);
    std::vector<Figure> figures;
    double close_reach = 100;
    for (const Plotted& fix : fixes) {
        const Shape& shape = fix.position.shape;
        figures.push_back({figures.size() + 1, fix.is_latest, plane.at(centre_of(shape)),
                           std::visit([&](const auto& one) { return plane.outline(one); }, shape)});
        close_reach = &fix == &chief ? std::max(close_reach, 10 * figures.back().reach()) : close_reach;
    }
    std::ranges::stable_sort(figures, {}, &Figure::is_latest);
    // A cell is a hundred times as wide as a good fix, which would be a dot beside it.
    const bool needs_inset =
        std::ranges::any_of(figures, [&](const Figure& one) { return one.reach() > close_reach; });
    const Window window(figures, close_reach, {520, 400});
    const double square = window.round_length(110);
    return html(
        R"(<svg class="plot" viewBox="0 0 520 400" role="img" aria-label="The fixes below, to scale, with north at the top">)"
        R"({}{}{}{}<path class="north" d="M498 14l6 18-6-4-6 4z"/><text x="493.5" y="46">N</text>{}</svg>{})",
        graticule(window, square), shapes(figures, window), pins(figures, window),
        scale_bar(window, square, 14), needs_inset ? inset(figures, window) : Html(), legend(fixes));
}

}  // namespace haligate::manage::console
