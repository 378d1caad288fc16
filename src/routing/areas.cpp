#include "routing/areas.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/json.hpp"
#include "location/angles.hpp"
#include "routing/geos.hpp"

namespace haligate::routing {
namespace {

using geos::context;
using geos::Geometry;

constexpr double smallest_flaw = 100;
constexpr int most_vertices_for_gaps = 2'000'000;

LatLon read_vertex(const json::Value& position) {
    const json::Array& numbers = position.items();
    if (numbers.size() < 2 || !numbers[0].number() || !numbers[1].number()) {
        throw BadInput(quote(json::write(position)) + " is not a longitude and a latitude");
    }
    const LatLon vertex{*numbers[1].number(), *numbers[0].number()};
    if (is_on_earth(vertex)) {
        return vertex;
    }
    if (is_on_earth({vertex.lon, vertex.lat})) {
        throw BadInput(json::write(position) +
                       " has its latitude first, but GeoJSON puts the longitude first");
    }
    throw BadInput(json::write(position) +
                   " is projected, not WGS 84 longitude and latitude; convert the file with: ogr2ogr -t_srs "
                   "EPSG:4326 out.geojson in.geojson (add -s_srs if the file does not name its projection)");
}

std::vector<LatLon> read_ring(const json::Value& positions, std::vector<std::string>& repairs) {
    std::vector<LatLon> ring;
    for (const json::Value& position : positions.items()) {
        const LatLon vertex = read_vertex(position);
        const double leap = ring.empty() ? 0 : std::abs(vertex.lon - ring.back().lon);
        if (leap > 180 && leap < 360) {
            throw BadInput("the area crosses the antimeridian; split it there with: ogr2ogr -wrapdateline");
        }
        if (ring.empty() || vertex != ring.back()) {
            ring.push_back(vertex);
        }
    }
    if (ring.size() > 1 && ring.front() == ring.back()) {
        ring.pop_back();
    } else if (ring.size() >= 3) {
        repairs.emplace_back("an open ring was closed");
    }
    return ring;
}

/// By structure, so that parts which overlap are joined; the even-odd rule would cut the overlap out.
Geometry repaired(Geometry area, std::vector<std::string>& repairs) {
    if (GEOSisValid_r(context(), area.get()) == 1) {
        return area;
    }
    char* reason = GEOSisValidReason_r(context(), area.get());
    repairs.push_back(
        fmt::format("an invalid ring was mended: {}", reason != nullptr ? reason : "unknown fault"));
    GEOSFree_r(context(), reason);
    GEOSMakeValidParams* method = GEOSMakeValidParams_create_r(context());
    GEOSMakeValidParams_setMethod_r(context(), method, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(context(), method, 0);
    GEOSGeometry* valid = GEOSMakeValidWithParams_r(context(), area.get(), method);
    GEOSMakeValidParams_destroy_r(context(), method);
    return geos::own(valid);
}

/// For rings that were written in any order, as a shapefile's are: the largest is a shell, and so is each
/// that lies in a hole.
void add_by_nesting(std::vector<std::vector<LatLon>> rings, std::vector<Geometry>& polygons) {
    struct Ring {
        std::vector<LatLon> vertices;
        Geometry inside;
        geos::Prepared prepared;
        double area = 0;
        bool is_hole = false;
        /// A position in `groups`.
        std::size_t group = 0;
    };
    std::vector<Ring> all;
    for (std::vector<LatLon>& vertices : rings) {
        std::vector<std::string> ignored;
        Ring ring{.inside = repaired(geos::polygon({&vertices, 1}), ignored)};
        ring.vertices = std::move(vertices);
        ring.prepared.reset(GEOSPrepare_r(context(), ring.inside.get()));
        ring.area = geos::area_of(*ring.inside);
        all.push_back(std::move(ring));
    }
    std::ranges::stable_sort(all, std::greater(), &Ring::area);
    std::vector<std::vector<std::vector<LatLon>>> groups;
    for (auto ring = all.begin(); ring != all.end(); ++ring) {
        const auto parent =
            std::find_if(std::make_reverse_iterator(ring), all.rend(), [&](const Ring& larger) {
                return GEOSPreparedContainsProperly_r(context(), larger.prepared.get(), ring->inside.get()) ==
                       1;
            });
        const bool is_nested = parent != all.rend();
        // One that crosses the largest is a hole that strays over its edge.
        ring->is_hole =
            is_nested
                ? !parent->is_hole
                : !groups.empty() &&
                      GEOSPreparedIntersects_r(context(), all[0].prepared.get(), ring->inside.get()) == 1 &&
                      GEOSPreparedTouches_r(context(), all[0].prepared.get(), ring->inside.get()) != 1;
        if (!ring->is_hole) {
            ring->group = groups.size();
            groups.emplace_back();
        } else if (is_nested) {
            ring->group = parent->group;
        }
        groups[ring->group].push_back(std::move(ring->vertices));
    }
    for (const auto& group : groups) {
        polygons.push_back(geos::polygon(group));
    }
}

void add_polygon(const json::Value& rings, std::vector<Geometry>& polygons,
                 std::vector<std::string>& repairs) {
    std::vector<std::vector<LatLon>> kept;
    for (const json::Value& positions : rings.items()) {
        if (std::vector<LatLon> ring = read_ring(positions, repairs); ring.size() >= 3) {
            kept.push_back(std::move(ring));
            continue;
        }
        repairs.emplace_back("a ring of fewer than three vertices was left out");
        if (kept.empty()) {
            return;  // its holes must not become the shell
        }
    }
    if (kept.empty()) {
        return;
    }
    Geometry polygon = geos::polygon(kept);
    if (kept.size() == 1 || GEOSisValid_r(context(), polygon.get()) == 1) {
        polygons.push_back(std::move(polygon));
        return;
    }
    repairs.emplace_back("the rings of an invalid polygon were sorted into shells and holes");
    add_by_nesting(std::move(kept), polygons);
}

void add_polygons(const json::Value& geometry, std::vector<Geometry>& polygons,
                  std::vector<std::string>& repairs) {
    const std::string type = geometry["type"].text();
    if (equals_ignoring_case(type, "Polygon")) {
        add_polygon(geometry["coordinates"], polygons, repairs);
    } else if (equals_ignoring_case(type, "MultiPolygon")) {
        for (const json::Value& rings : geometry["coordinates"].items()) {
            add_polygon(rings, polygons, repairs);
        }
    } else if (equals_ignoring_case(type, "GeometryCollection")) {
        for (const json::Value& member : geometry["geometries"].items()) {
            add_polygons(member, polygons, repairs);
        }
    } else {
        repairs.push_back(fmt::format("a {} is no area, and was left out", quote(type)));
    }
}

/// Its size and whereabouts. Empty for a sliver.
std::string describe_patch(const GEOSGeometry& patch) {
    constexpr double square_metres_a_degree = 111'200.0 * 111'200.0;
    const double area = geos::area_of(patch) * square_metres_a_degree;
    if (area < smallest_flaw) {
        return "";
    }
    const Geometry inside = geos::own(GEOSPointOnSurface_r(context(), &patch));
    LatLon at;
    GEOSGeomGetX_r(context(), inside.get(), &at.lon);
    GEOSGeomGetY_r(context(), inside.get(), &at.lat);
    const double square_metres = area * std::cos(to_radians(at.lat));
    return square_metres < smallest_flaw
               ? ""
               : fmt::format("{:.0f} square metres around {:.6f}, {:.6f}", square_metres, at.lat, at.lon);
}

void add_overlaps(const std::vector<const Boundary*>& layer, const std::vector<Geometry>& areas,
                  Flaws& flaws) {
    const geos::Index index(areas);
    for (std::size_t a = 0; a < areas.size(); ++a) {
        for (const std::size_t b : index.find(*areas[a])) {
            if (b <= a || layer[a]->uri == layer[b]->uri) {
                continue;
            }
            const std::string patch =
                describe_patch(*geos::own(GEOSIntersection_r(context(), areas[a].get(), areas[b].get())));
            if (!patch.empty()) {
                flaws.overlaps.push_back(
                    fmt::format("{} and {} overlap by {}; the smaller of them serves there", layer[a]->uri,
                                layer[b]->uri, patch));
            }
        }
    }
}

void add_gaps(std::vector<Geometry> areas, Flaws& flaws) {
    const Geometry all = geos::collection(GEOS_GEOMETRYCOLLECTION, std::move(areas));
    if (GEOSGetNumCoordinates_r(context(), all.get()) > most_vertices_for_gaps) {
        flaws.gaps_were_sought = false;
        return;
    }
    const Geometry served = geos::own(GEOSUnaryUnion_r(context(), all.get()));
    for (const GEOSGeometry* part : geos::parts_of(*served)) {
        for (int i = 0; i < GEOSGetNumInteriorRings_r(context(), part); ++i) {
            GEOSGeometry* ring = GEOSGeom_clone_r(context(), GEOSGetInteriorRingN_r(context(), part, i));
            const std::string patch =
                describe_patch(*geos::own(GEOSGeom_createPolygon_r(context(), ring, nullptr, 0)));
            if (!patch.empty()) {
                flaws.gaps.push_back("no area of this file serves a gap of " + patch);
            }
        }
    }
}

}  // namespace

std::string read_area(std::string_view geojson, std::vector<std::string>& repairs) {
    if (trim(geojson).empty()) {
        throw BadInput("the feature has no geometry");
    }
    std::vector<Geometry> polygons;
    add_polygons(json::parse(geojson), polygons, repairs);
    const Geometry area = repaired(geos::collection(GEOS_MULTIPOLYGON, std::move(polygons)), repairs);
    repairs.erase(std::unique(repairs.begin(), repairs.end()), repairs.end());
    if (geos::area_of(*area) <= 0) {
        throw BadInput(join({"the geometry encloses no area", join(repairs, "; ")}, ": "));
    }
    return geos::write_wkb(*area);
}

Flaws find_flaws(const std::vector<Boundary>& boundaries) {
    std::map<std::string, std::vector<const Boundary*>> layers;
    for (const Boundary& boundary : boundaries) {
        layers[boundary.service].push_back(&boundary);
    }
    Flaws flaws;
    for (const auto& [service, layer] : layers) {
        std::vector<Geometry> areas;
        for (const Boundary* boundary : layer) {
            areas.push_back(geos::read_wkb(boundary->wkb));
        }
        add_overlaps(layer, areas, flaws);
        add_gaps(std::move(areas), flaws);
    }
    return flaws;
}

}  // namespace haligate::routing
