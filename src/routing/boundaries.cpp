#include "routing/boundaries.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <tuple>
#include <utility>

#include "haligate/location/geometry.hpp"
#include "location/angles.hpp"
#include "routing/geos.hpp"

namespace haligate::routing {
namespace {

using std::numbers::pi;

/// Within a radius of 1: `x` along an ellipse's major axis, and `y` across it.
struct Spot {
    double x;
    double y;
};

std::vector<Spot> rim_spots() {
    constexpr int count = 12;
    std::vector<Spot> spots(count);
    for (int i = 0; i < count; ++i) {
        spots[i] = {std::cos(2 * pi * i / count), std::sin(2 * pi * i / count)};
    }
    return spots;
}

/// Evenly spread, and in opposite pairs, so that a straight border never takes the greater share from the
/// side on which the centre lies.
std::vector<Spot> disc_spots() {
    constexpr int pairs = 50;
    std::vector<Spot> spots;
    for (int i = 0; i < pairs; ++i) {
        const double radius = std::sqrt((i + 0.5) / pairs);
        const double angle = i * pi * (std::numbers::phi - 1);
        spots.push_back({radius * std::cos(angle), radius * std::sin(angle)});
        spots.push_back({-spots.back().x, -spots.back().y});
    }
    return spots;
}

/// On a flat earth, which is true enough across an uncertainty area, and far quicker than travel().
std::vector<LatLon> place(const std::vector<Spot>& spots, const Ellipse& ellipse) {
    constexpr double metres_a_degree = 111'200;
    const double east_scale = metres_a_degree * std::max(std::cos(to_radians(ellipse.centre.lat)), 0.01);
    const double sine = std::sin(to_radians(ellipse.orientation));
    const double cosine = std::cos(to_radians(ellipse.orientation));
    std::vector<LatLon> points;
    points.reserve(spots.size());
    for (const Spot& spot : spots) {
        const double along = spot.x * ellipse.semi_major;
        const double across = spot.y * ellipse.semi_minor;
        points.push_back({ellipse.centre.lat + (along * cosine - across * sine) / metres_a_degree,
                          ellipse.centre.lon + (along * sine + across * cosine) / east_scale});
    }
    return points;
}

/// The corners of a polygon that holds the whole shape.
std::vector<LatLon> outline_of(const Shape& shape) {
    constexpr int steps = 24;
    const Circle circle = enclosing_circle(shape);
    const auto* given = std::get_if<ArcBand>(&shape);
    const ArcBand arc = given != nullptr ? *given : ArcBand{circle.centre, 0, circle.radius, 0, 360};
    const double reach = std::max(arc.outer_radius, 1.0) / std::cos(pi / steps);
    std::vector<LatLon> corners(steps);
    for (int i = 0; i < steps; ++i) {
        corners[i] = travel(arc.centre, arc.start_angle + arc.opening_angle * i / steps, reach);
    }
    if (arc.opening_angle < 360) {
        corners.insert(corners.end(),
                       {travel(arc.centre, arc.start_angle + arc.opening_angle, reach), arc.centre});
    }
    return corners;
}

std::vector<geos::Geometry> take_geometries(std::vector<Boundary>& all) {
    std::vector<geos::Geometry> geometries;
    geometries.reserve(all.size());
    for (Boundary& boundary : all) {
        geometries.push_back(geos::read_wkb(std::exchange(boundary.wkb, {})));
    }
    return geometries;
}

}  // namespace

struct Boundaries::State {
    explicit State(std::vector<Boundary> boundaries)
        : all(std::move(boundaries)), geometries(take_geometries(all)), index(geometries) {
        for (std::size_t i = 0; i < all.size(); ++i) {
            prepared.emplace_back(GEOSPrepare_r(geos::context(), geometries[i].get()));
            areas.push_back(geos::area_of(*geometries[i]));
            has_general_service |= all[i].service.empty();
            EsrkRanges& pool = pools[all[i].uri];
            for (const EsrkRange& range : all[i].esrks) {
                if (std::ranges::count(pool, range) == 0) {
                    pool.push_back(range);
                }
            }
        }
    }

    /// The areas that may serve within the box of `extent`, in order of precedence.
    std::vector<std::size_t> near(const GEOSGeometry& extent, std::string_view service, Time now) const {
        std::vector<std::size_t> found = index.find(extent);
        std::erase_if(found, [&](std::size_t i) {
            const bool is_other_service = all[i].service != service && !all[i].service.empty();
            return now < all[i].effective || now >= all[i].expires ||
                   (is_other_service && has_general_service);
        });
        std::ranges::sort(found, {}, [&](std::size_t i) {
            return std::tuple(all[i].service != service, areas[i], all.size() - i);
        });
        return found;
    }

    bool meets(std::size_t area, const GEOSGeometry& other) const {
        return GEOSPreparedIntersects_r(geos::context(), prepared[area].get(), &other) == 1;
    }

    /// Null if none of the candidates holds the point.
    const Boundary* at(LatLon where, const std::vector<std::size_t>& candidates) const {
        const geos::Geometry point = geos::point(where);
        const auto found = std::ranges::find_if(candidates, [&](std::size_t i) { return meets(i, *point); });
        return found == candidates.end() ? nullptr : &all[*found];
    }

    std::vector<Psap> share_out(const std::vector<LatLon>& samples, const Boundary* central,
                                const std::vector<std::size_t>& candidates) const {
        std::vector<Psap> psaps;
        if (central != nullptr) {
            psaps.push_back({central->uri, central->name, 0});  // being first, it wins a tie
        }
        for (const LatLon sample : samples) {
            if (const Boundary* serving = at(sample, candidates)) {
                const auto known = std::ranges::find(psaps, serving->uri, &Psap::uri);
                (known == psaps.end() ? psaps.emplace_back(Psap{serving->uri, serving->name, 0}) : *known)
                    .share += 1;
            }
        }
        std::ranges::stable_sort(psaps, std::greater(), &Psap::share);
        double served = 0;
        for (Psap& psap : psaps) {
            served += psap.share;
            psap.share /= static_cast<double>(samples.size());
        }
        return central != nullptr || 2 * served > static_cast<double>(samples.size()) ? psaps
                                                                                      : std::vector<Psap>();
    }

    std::vector<Boundary> all;
    std::vector<geos::Geometry> geometries;
    geos::Index index;
    std::vector<geos::Prepared> prepared;
    std::vector<double> areas;
    std::map<std::string, EsrkRanges> pools;
    bool has_general_service = false;
    /// A prepared geometry builds its own index when it is first asked.
    std::mutex mutex;
};

Boundaries::Boundaries(std::vector<Boundary> all) : state_(std::make_unique<State>(std::move(all))) {}

Boundaries::~Boundaries() = default;

std::size_t Boundaries::size() const {
    return state_->all.size();
}

std::vector<Psap> Boundaries::find(const Shape& shape, std::string_view service, Time now) const {
    static const std::vector<Spot> rim = rim_spots();
    static const std::vector<Spot> disc = disc_spots();
    const Circle bounds = enclosing_circle(shape);
    const Ellipse round{bounds.centre, bounds.radius, bounds.radius};
    const std::vector<LatLon> box = place({{-1, -1}, {1, 1}}, round);
    const geos::Geometry extent = geos::own(
        GEOSGeom_createRectangle_r(geos::context(), box[0].lon, box[0].lat, box[1].lon, box[1].lat));

    const std::scoped_lock lock(state_->mutex);
    const std::vector<std::size_t> candidates = state_->near(*extent, service, now);
    const Boundary* central = state_->at(bounds.centre, candidates);
    const auto agrees = [&](LatLon point) { return state_->at(point, candidates) == central; };
    if (candidates.empty() || bounds.radius == 0 ||
        (central != nullptr && std::ranges::all_of(place(rim, round), agrees))) {
        return central != nullptr ? std::vector<Psap>{{central->uri, central->name}} : std::vector<Psap>();
    }
    const auto* ellipse = std::get_if<Ellipse>(&shape);
    const bool is_round = ellipse != nullptr || std::holds_alternative<Circle>(shape);
    return state_->share_out(
        is_round ? place(disc, ellipse != nullptr ? *ellipse : round) : sample_points(shape), central,
        candidates);
}

bool Boundaries::lies_within(const Shape& shape, std::string_view uri, std::string_view service,
                             Time now) const {
    const geos::Geometry outline = geos::polygon(std::array{outline_of(shape)});
    const std::scoped_lock lock(state_->mutex);
    for (const std::size_t area : state_->near(*outline, service, now)) {
        if (state_->all[area].uri != uri) {
            if (state_->meets(area, *outline)) {
                return false;
            }
        } else if (GEOSPreparedCovers_r(geos::context(), state_->prepared[area].get(), outline.get()) == 1) {
            return true;
        }
    }
    return false;
}

EsrkRanges Boundaries::esrks_of(const std::string& uri) const {
    const auto found = state_->pools.find(uri);
    return found == state_->pools.end() ? EsrkRanges() : found->second;
}

}  // namespace haligate::routing
