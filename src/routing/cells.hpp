#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "calls/route.hpp"
#include "location/morphology.hpp"

namespace haligate::routing {

/// A cell or sector. Everything but its identity is optional.
struct Cell {
    /// As cell_key() gives it.
    std::string id;
    std::optional<LatLon> site;
    CivicAddress site_address;
    /// Metres from the site, and degrees.
    std::optional<double> radius;
    std::optional<double> azimuth;
    std::optional<double> beam_width;
    calls::AssociatedLocation associated;
    /// If set, the cell's PSAP, wherever it lies.
    std::string uri;
    std::string esrd;
    /// Flagged as lying within one PSAP (ATIS-0700042 clause 5, item 13).
    bool never_waits = false;
    /// For reports.
    std::optional<Morphology> morphology;

    /// Nothing unless the site and the radius are known.
    std::optional<Shape> coverage() const;
    /// The Associated Location, for which the site stands in if there is none.
    calls::AssociatedLocation routing_location() const;
    /// Phase I. Empty where it would give away the routing location.
    Location estimate() const;

    bool operator==(const Cell&) const = default;
};

/// An identity's letters and digits, in upper case.
std::string cell_key(std::string_view identity);

class Cells {
public:
    explicit Cells(std::vector<Cell> all = {});

    std::size_t size() const { return all_.size(); }
    /// With or without its tracking area, which P-Access-Network-Info has and the core network's reports
    /// lack. Null if it is unknown.
    const Cell* find(std::string_view identity) const;

private:
    std::vector<Cell> all_;
    /// Positions in `all_`; its size for a key that several cells share.
    std::unordered_map<std::string, std::size_t> positions_;
};

}  // namespace haligate::routing
