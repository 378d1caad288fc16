#pragma once

#include <optional>
#include <string>

#include "haligate/base/time.hpp"
#include "settings/table.hpp"

namespace haligate::calls {

/// When a much coarser fix leaves a better one as the latest (docs/calls.md).
struct CoarseFixRule {
    /// How long the better one counts as recent. Zero turns the rule off.
    Duration yields_for = std::chrono::minutes(2);
    /// Much coarser: a radius of this many times the better one's, and of at least `least_radius` metres.
    double ratio = 5;
    double least_radius = 150;
    /// Metres, for a cell's position that states no uncertainty.
    double cell_radius = 2000;
};

struct Settings {
    /// How long a call outlives its last report, if nobody releases it.
    Duration lifetime = std::chrono::hours(4);
    /// The country in which a number without a country code is read.
    std::string country_code = "1";
    /// Positions are rescaled to this where their distribution allows (47 CFR 9.10(j)).
    std::optional<double> confidence = 90;
    std::size_t most_calls = 1'000'000;
    std::size_t most_waiting_bids = 100'000;
    /// Ask for an accurate fix as soon as a call can be located. In a configuration it is on by default.
    bool locates_on_start = false;
    CoarseFixRule coarse_fix;

    static Settings read(const settings::Table& table);
};

}  // namespace haligate::calls
