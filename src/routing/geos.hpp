#pragma once

// For this folder alone: GEOS's C API, with ownership. X is longitude and Y is latitude.

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "haligate/location/geodetic.hpp"

namespace haligate::routing::geos {

/// The calling thread's own.
GEOSContextHandle_t context();

struct Destroy {
    void operator()(GEOSGeometry* geometry) const { GEOSGeom_destroy_r(context(), geometry); }
    void operator()(const GEOSPreparedGeometry* prepared) const {
        GEOSPreparedGeom_destroy_r(context(), prepared);
    }
    void operator()(GEOSSTRtree* tree) const { GEOSSTRtree_destroy_r(context(), tree); }
};

using Geometry = std::unique_ptr<GEOSGeometry, Destroy>;
using Prepared = std::unique_ptr<const GEOSPreparedGeometry, Destroy>;

/// Takes a result over. If there is none, throws BadInput with GEOS's reason.
Geometry own(GEOSGeometry* result);

Geometry point(LatLon at);
/// The first ring is the shell. Each has three vertices or more, and is closed here.
Geometry polygon(std::span<const std::vector<LatLon>> rings);
Geometry collection(int type, std::vector<Geometry> parts);
/// The members of a collection; any other geometry is its own one part.
std::vector<const GEOSGeometry*> parts_of(const GEOSGeometry& geometry);
/// In square degrees.
double area_of(const GEOSGeometry& geometry);

Geometry read_wkb(std::string_view bytes);
std::string write_wkb(const GEOSGeometry& geometry);

/// Finds geometries by their bounding boxes. They must outlive it.
class Index {
public:
    explicit Index(const std::vector<Geometry>& geometries);

    /// The positions of those whose boxes meet that of `near`.
    std::vector<std::size_t> find(const GEOSGeometry& near) const;

private:
    std::vector<std::size_t> positions_;
    std::unique_ptr<GEOSSTRtree, Destroy> tree_;
};

}  // namespace haligate::routing::geos
