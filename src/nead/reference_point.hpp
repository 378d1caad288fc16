#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "haligate/location/civic.hpp"
#include "haligate/location/geodetic.hpp"
#include "haligate/location/scan.hpp"

namespace haligate::nead {

/// An access point or beacon as the NEAD holds it (ATIS-0700028 8.2.2): either an address, or the URI of the
/// External Location Server that knows it.
struct ReferencePoint {
    Mac mac;
    Radio radio = Radio::wifi;
    /// Validated, in CLDXF, with its floor, zone, unit and place type.
    CivicAddress civic;
    std::optional<Geocode> geocode;
    std::string els_uri;
    /// It is repeatedly seen together with far-away points, and awaits review.
    bool suspicious = false;
    /// Some reference point of the same building carries a zone.
    bool building_has_zones = false;
};

/// The NEAD as calls and Nq see it. Any thread may use it. It blocks on storage, and throws if that fails.
class PointLookup {
public:
    virtual ~PointLookup() = default;

    /// Those of `macs` that are provisioned, in any order.
    virtual std::vector<ReferencePoint> find(std::span<const Mac> macs) = 0;
    /// The same, or nothing if that would take a read from disk or a question to a server.
    virtual std::optional<std::vector<ReferencePoint>> find_in_memory(std::span<const Mac> /*macs*/) {
        return std::nullopt;
    }
    /// For when find() throws: those of `macs` that it gave lately, if it keeps any. It never blocks.
    virtual std::vector<ReferencePoint> recall(std::span<const Mac> /*macs*/) { return {}; }
    /// Puts the point in the review queue. It may wait for an import, so keep it off the call path.
    virtual void flag_suspicious(Mac mac, const std::string& reason) = 0;
};

}  // namespace haligate::nead
