#pragma once

#include <string>
#include <vector>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

/// Invented boundary files. Coordinates are degrees.
namespace haligate::kit {

inline std::string box_ring(double west, double south, double east, double north) {
    return fmt::format("[[{0},{1}],[{2},{1}],[{2},{3}],[{0},{3}],[{0},{1}]]", west, south, east, north);
}

inline std::string polygon_of(const std::vector<std::string>& rings) {
    return R"({"type":"Polygon","coordinates":[)" + join(rings, ",") + "]}";
}

/// `more` holds further properties, each after a comma.
inline std::string feature_of(const std::string& uri, const std::string& geometry,
                              const std::string& more = "") {
    return fmt::format(R"({{"type":"Feature","properties":{{"ServiceURI":"{}"{}}},"geometry":{}}})", uri,
                       more, geometry);
}

inline std::string collection_of(const std::vector<std::string>& features) {
    return R"({"type":"FeatureCollection","features":[)" + join(features, ",\n") + "]}";
}

/// Two PSAPs from latitude 40 to 40.1, which meet at longitude -75. The eastern one has two ESRKs.
inline std::string two_towns(const std::string& west_uri, const std::string& east_uri) {
    return collection_of({feature_of(west_uri, polygon_of({box_ring(-75.1, 40, -75, 40.1)})),
                          feature_of(east_uri, polygon_of({box_ring(-75, 40, -74.9, 40.1)}),
                                     R"(,"ESRKs":"2025110100-2025110101")")});
}

/// At latitude 40.05.
inline std::string pidf_circle(double lon, double radius = 20) {
    return fmt::format(
        R"(<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10" )"
        R"(xmlns:gs="http://www.opengis.net/pidflo/1.0" xmlns:gml="http://www.opengis.net/gml" entity="pres:a@example.test">)"
        R"(<tuple id="a"><status><gp:geopriv><gp:location-info><gs:Circle srsName="urn:ogc:def:crs:EPSG::4326">)"
        R"(<gml:pos>40.05 {}</gml:pos><gs:radius uom="urn:ogc:def:uom:EPSG::9001">{}</gs:radius></gs:Circle>)"
        R"(</gp:location-info><gp:usage-rules/></gp:geopriv></status></tuple></presence>)",
        lon, radius);
}

}  // namespace haligate::kit
