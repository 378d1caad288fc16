#pragma once

#include <vector>

#include "haligate/location/geodetic.hpp"

namespace haligate {

/// Metres along the ellipsoid.
double distance(LatLon a, LatLon b);
LatLon travel(LatLon from, double bearing, double metres);

/// The shape's own centre; a polygon's centroid.
LatLon centre_of(const Shape& shape);
/// A circle that holds the whole shape (RFC 7459 clause 5.2). A point gives radius 0.
Circle enclosing_circle(const Shape& shape);
bool contains(const Shape& shape, LatLon point);
bool is_anticlockwise(const Polygon& polygon);

/// Points spread evenly over the shape, for estimating how much of it lies within another area.
std::vector<LatLon> sample_points(const Shape& shape);
/// The part of `shape`, from 0 to 1, that lies within `region` (RFC 7459 clause 5.5).
double share_within(const Shape& shape, const Shape& region);

}  // namespace haligate
