#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/base/time.hpp"
#include "haligate/location/geodetic.hpp"
#include "routing/psap.hpp"

namespace haligate::routing {

/// One feature of a boundary file.
struct Boundary {
    std::string uri;
    std::string name;
    /// As service_of() gives it.
    std::string service;
    EsrkRanges esrks;
    Time effective = Time::min();
    Time expires = Time::max();
    /// A valid polygon or multipolygon, as read_area() gives it.
    std::string wkb;
};

/// Service areas, indexed. Any thread may use it. Where areas overlap, the smaller one serves, and of two
/// that are equal, the later.
class Boundaries {
public:
    explicit Boundaries(std::vector<Boundary> all = {});
    ~Boundaries();

    std::size_t size() const;

    /// The PSAPs that serve the shape, by their share of it. None if its centre and most of it lie in no
    /// area. A service without an area of its own there takes the general one's.
    std::vector<Psap> find(const Shape& shape, std::string_view service, Time now) const;
    /// Whether find() would give this PSAP for every point of the shape.
    bool lies_within(const Shape& shape, std::string_view uri, std::string_view service, Time now) const;
    /// Empty if the PSAP has no pool.
    EsrkRanges esrks_of(const std::string& uri) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate::routing
