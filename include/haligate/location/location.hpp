#pragma once

#include <optional>
#include <string>
#include <vector>

#include "haligate/base/losses.hpp"
#include "haligate/base/time.hpp"
#include "haligate/location/civic.hpp"
#include "haligate/location/geodetic.hpp"
#include "haligate/location/scan.hpp"

namespace haligate {

/// Uncompensated barometric pressure.
struct Pressure {
    int pascals = 0;
    bool operator==(const Pressure&) const = default;
};

/// Nothing, and a loss, outside 30,000 to 115,000 Pa (ATIS-0700028 Table 8.8).
std::optional<Pressure> checked_pressure(double pascals, Losses& losses);

struct Motion {
    /// Metres a second.
    std::optional<double> speed;
    /// Degrees clockwise from north.
    std::optional<double> heading;
    bool operator==(const Motion&) const = default;
};

/// Leaves out a negative speed, and brings the heading within 0 to 360.
Motion checked(Motion motion, Losses& losses);

/// Heightened-accuracy location information (HALI). It knows no protocol, and every part is optional.
struct Location {
    /// When it was measured.
    std::optional<Time> time;
    CivicAddress civic;
    /// PIDF-LO's method token. With an address it rates that address, as "NEAD-DL2" does.
    std::string method;
    std::optional<Geodetic> geodetic;
    /// The position methods behind `geodetic`, chief first.
    std::vector<std::string> sources;
    std::optional<Pressure> pressure;
    Motion motion;
    /// Evidence from which an address can be found. It never goes to a PSAP.
    Scan scan;

    /// It holds an address or a position.
    bool has_place() const { return geodetic || !civic.empty(); }
    /// The address is the cell site's, not the caller's.
    bool has_cell_address() const;
    bool has_own_address() const { return !civic.empty() && !has_cell_address(); }
    /// The position is only the serving cell's.
    bool has_cell_position() const;
    /// It says no more than which cell serves the caller: Phase I.
    bool is_cell_estimate() const;

    bool operator==(const Location&) const = default;
};

}  // namespace haligate
