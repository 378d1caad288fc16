#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "haligate/location/location.hpp"
#include "haligate/mapping/methods.hpp"
#include "location/morphology.hpp"

/// Scoring a test campaign by ATIS-0500035.
namespace haligate::lab::testbed {

/// Where test calls are placed, with its ground truth.
struct TestPoint {
    std::string id;
    std::string region;
    /// Its name in the plan, or else its street address.
    std::string building;
    Morphology morphology = Morphology::urban;
    /// With the floor, unit, zone and place type.
    CivicAddress civic;
    LatLon position;
    /// Above the ellipsoid.
    std::optional<double> altitude;

    // Only for checking the plan, but for `storeys`, which also says whether Condition 3 applies.
    std::optional<double> storeys;
    std::optional<double> reference_points;
    std::optional<double> survey_accuracy;
    std::optional<bool> is_primary;
    std::optional<bool> is_interior;
};

/// A test call and what the location server made of it: the data elements of clause 8.
struct TestCall {
    /// Its place among the test points.
    std::size_t point = 0;
    std::string handset;
    std::string model;
    std::optional<Time> started;

    /// Nothing if no address was delivered.
    std::optional<mapping::Level> level;
    CivicAddress civic;
    std::optional<Geocode> geocode;
    std::optional<Time> address_time;

    std::optional<LatLon> position;
    /// At 90% confidence.
    std::optional<double> uncertainty;
    std::optional<double> altitude;
    std::string fix_type;
    std::optional<Time> position_time;

    std::optional<double> observed;
    std::optional<bool> had_serving_flag;
    std::optional<double> queried;
    std::optional<double> found;
};

/// How many live calls of a morphology were located by a method: "DL1", "DL2", a fix type, or "none".
struct LiveYield {
    Morphology morphology = Morphology::urban;
    std::string method;
    double calls = 0;
};

}  // namespace haligate::lab::testbed
