#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "routing/boundaries.hpp"

/// Checking and repairing the geometry of a boundary file.
namespace haligate::routing {

/// A GeoJSON geometry as a valid area in WKB. What had to be mended is added to `repairs`. Throws BadInput if
/// there is no area, or if the coordinates are not longitude and latitude.
std::string read_area(std::string_view geojson, std::vector<std::string>& repairs);

/// What is wrong between areas of one service, a sentence for each. Slivers under 100 square metres are left
/// out.
struct Flaws {
    std::vector<std::string> overlaps;
    /// Places that areas surround, but none serves.
    std::vector<std::string> gaps;
    /// False if there were too many vertices to look for gaps in reasonable time.
    bool gaps_were_sought = true;
};

Flaws find_flaws(const std::vector<Boundary>& boundaries);

}  // namespace haligate::routing
