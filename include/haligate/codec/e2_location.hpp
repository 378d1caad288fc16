#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/codec/e2.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"
#include "haligate/mapping/e2.hpp"

/// Between the model and an esposreq, in both directions.
namespace haligate::e2 {

/// How E2 is spoken on one link. Copy it to vary it.
struct Dialect {
    /// Throws BadInput for a table that cannot be used.
    explicit Dialect(const mapping::Files& files = {}) : wire(files), rules(files) {}

    Wire wire;
    mapping::E2Rules rules;
    mapping::E2Options options;
    std::string company_id;
};

/// What an answer tells of.
struct Subject {
    Identities identities;
    Location location;
    /// The serving cell's position, for an address that came without a measured one.
    std::optional<Geodetic> cell;
    /// For a location without a time, since E2 demands one.
    Time now;
};

/// Its result is `initial`, or `not_available` if the location has no place. Pressure is sent either way.
Response to_response(const Subject& subject, const Dialect& dialect, Losses& losses);

Location location_of(const Response& response, const Dialect& dialect, Losses& losses);
Identities identities_of(const Response& response);

/// Any shape becomes the circle around it, and uncertainty is rounded up.
Position to_position(const Geodetic& geodetic, const Wire& wire, Losses& losses);
Geodetic to_geodetic(const Position& position, const Wire& wire);

/// The elements of a Location Description, unescaped. Throws BadInput if it is not a run of elements.
std::vector<mapping::E2Field> read_description(std::string_view description);

}  // namespace haligate::e2
