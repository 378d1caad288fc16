#pragma once

#include "haligate/codec/json.hpp"
#include "haligate/location/identity.hpp"
#include "haligate/location/location.hpp"

namespace haligate::json {

/// Reads a location object (docs/intake.md). A bad or unknown member is left out and named in `losses`.
/// Throws BadInput only if the value is no object.
Location read_location(const Value& object, Losses& losses);
Value to_json(const Location& location);

/// Reads `msisdn`, `imsi`, `imei`, `esrk`, `esrd`, `cell` and `uri`, and ignores other members.
Identities read_identities(const Value& object, Losses& losses);
Value to_json(const Identities& identities);

}  // namespace haligate::json
