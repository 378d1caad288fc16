#pragma once

#include <optional>
#include <string>

#include "haligate/base/time.hpp"
#include "settings/table.hpp"

namespace haligate::calls {

struct Settings {
    /// How long a call outlives its last report, if nobody releases it.
    Duration lifetime = std::chrono::hours(4);
    /// The country in which a number without a country code is read.
    std::string country_code = "1";
    /// Positions are rescaled to this where their distribution allows (47 CFR 9.10(j)).
    std::optional<double> confidence = 90;
    std::size_t most_calls = 1'000'000;
    std::size_t most_waiting_bids = 100'000;

    static Settings read(const settings::Table& table);
};

}  // namespace haligate::calls
