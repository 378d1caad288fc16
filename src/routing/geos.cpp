#include "routing/geos.hpp"

#include <numeric>

#include "haligate/base/error.hpp"

namespace haligate::routing::geos {
namespace {

struct Context {
    Context() {
        GEOSContext_setErrorMessageHandler_r(
            handle, [](const char* message, void* last) { *static_cast<std::string*>(last) = message; },
            &last_error);
    }
    ~Context() { GEOS_finish_r(handle); }

    GEOSContextHandle_t handle = GEOS_init_r();
    std::string last_error;
};

thread_local Context current;

Geometry ring(const std::vector<LatLon>& vertices) {
    const auto count = static_cast<unsigned>(vertices.size());
    GEOSCoordSequence* sequence = GEOSCoordSeq_create_r(context(), count + 1, 2);
    for (unsigned i = 0; i <= count; ++i) {
        GEOSCoordSeq_setXY_r(context(), sequence, i, vertices[i % count].lon, vertices[i % count].lat);
    }
    return own(GEOSGeom_createLinearRing_r(context(), sequence));
}

std::vector<GEOSGeometry*> released(std::vector<Geometry>& owned) {
    std::vector<GEOSGeometry*> bare;
    bare.reserve(owned.size());
    for (Geometry& geometry : owned) {
        bare.push_back(geometry.release());
    }
    return bare;
}

}  // namespace

GEOSContextHandle_t context() {
    return current.handle;
}

Geometry own(GEOSGeometry* result) {
    if (result == nullptr) {
        throw BadInput("the geometry cannot be used: " + current.last_error);
    }
    return Geometry(result);
}

Geometry point(LatLon at) {
    return own(GEOSGeom_createPointFromXY_r(context(), at.lon, at.lat));
}

Geometry polygon(std::span<const std::vector<LatLon>> rings) {
    std::vector<Geometry> owned;
    for (const std::vector<LatLon>& vertices : rings) {
        owned.push_back(ring(vertices));
    }
    std::vector<GEOSGeometry*> bare = released(owned);
    return own(GEOSGeom_createPolygon_r(context(), bare.at(0), bare.data() + 1,
                                        static_cast<unsigned>(bare.size() - 1)));
}

Geometry collection(int type, std::vector<Geometry> parts) {
    std::vector<GEOSGeometry*> bare = released(parts);
    return own(GEOSGeom_createCollection_r(context(), type, bare.data(), static_cast<unsigned>(bare.size())));
}

std::vector<const GEOSGeometry*> parts_of(const GEOSGeometry& geometry) {
    std::vector<const GEOSGeometry*> parts(
        static_cast<std::size_t>(GEOSGetNumGeometries_r(context(), &geometry)));
    for (std::size_t i = 0; i < parts.size(); ++i) {
        parts[i] = GEOSGetGeometryN_r(context(), &geometry, static_cast<int>(i));
    }
    return parts;
}

double area_of(const GEOSGeometry& geometry) {
    double area = 0;
    GEOSArea_r(context(), &geometry, &area);
    return area;
}

Geometry read_wkb(std::string_view bytes) {
    return own(
        GEOSGeomFromWKB_buf_r(context(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()));
}

std::string write_wkb(const GEOSGeometry& geometry) {
    std::size_t size = 0;
    unsigned char* bytes = GEOSGeomToWKB_buf_r(context(), &geometry, &size);
    std::string copy(reinterpret_cast<const char*>(bytes), size);
    GEOSFree_r(context(), bytes);
    return copy;
}

Index::Index(const std::vector<Geometry>& geometries)
    : positions_(geometries.size()), tree_(GEOSSTRtree_create_r(context(), 10)) {
    std::iota(positions_.begin(), positions_.end(), 0);
    for (std::size_t& position : positions_) {
        GEOSSTRtree_insert_r(context(), tree_.get(), geometries[position].get(), &position);
    }
    find(*point({}));  // the first query builds the tree
}

std::vector<std::size_t> Index::find(const GEOSGeometry& near) const {
    std::vector<std::size_t> found;
    const auto add = [](void* position, void* list) {
        static_cast<std::vector<std::size_t>*>(list)->push_back(*static_cast<std::size_t*>(position));
    };
    GEOSSTRtree_query_r(context(), tree_.get(), &near, add, &found);
    return found;
}

}  // namespace haligate::routing::geos
