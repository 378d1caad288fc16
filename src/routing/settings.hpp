#pragma once

#include <map>
#include <string>

#include "routing/psap.hpp"
#include "settings/table.hpp"

namespace haligate::routing {

/// The `[routing]` section (docs/routing.md). Lengths are metres.
struct Settings {
    std::string default_route;
    /// The route timer (ATIS-0700042 8.3).
    Duration wait = std::chrono::seconds(5);
    /// How long an INVITE waits for the network's first word of its call (ATIS-0700042 Annex A).
    Duration report_wait{};
    /// What is routable.
    double radius = 165;
    double confidence = 90;
    Duration oldest_fix = std::chrono::minutes(10);
    /// A fix is plausible this far beyond its cell's radius, for which `cell_radius` stands in.
    double cell_margin = 5'000;
    double cell_radius = 30'000;
    Duration esrk_guard = std::chrono::minutes(1);
    /// By PSAP URI. These replace any pool that its boundaries name.
    std::map<std::string, EsrkRanges> pools;

    static Settings read(const settings::Table& table);
};

}  // namespace haligate::routing
