#include "nead/selection/rules.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "haligate/base/text.hpp"
#include "mapping/read_table.hpp"

namespace haligate::nead {
namespace {

constexpr settings::Range decibels{0, 100};
constexpr settings::Range level{-120, 0};
constexpr settings::Range metres{0, 1e6};
constexpr settings::Range fraction{0, 1};

std::vector<std::string> words(const settings::Table& table, std::string_view key) {
    std::vector<std::string> all = table.texts(key);
    std::ranges::transform(all, all.begin(), to_lower);
    return all;
}

bool has_place_type(const CivicAddress& address, const std::vector<std::string>& types) {
    return is_among(address.get(CivicField::PLC), types);
}

}  // namespace

SelectionRules::SelectionRules(const mapping::Files& files) : vocabulary(files) {
    const settings::Table file = mapping::read_table(files, "selection.toml");

    settings::Table t = file.table("signal");
    signal = {.bluetooth_gain_db = t.number("bluetooth_gain_db", decibels),
              .serving_gain_db = t.number("serving_gain_db", decibels),
              .suspicious_loss_db = t.number("suspicious_loss_db", decibels),
              .same_device_db = t.number("same_device_db", decibels),
              .els_dbm = t.number("els_dbm", level),
              .unmeasured_wifi_dbm = t.number("unmeasured_wifi_dbm", level),
              .unmeasured_bluetooth_dbm = t.number("unmeasured_bluetooth_dbm", level),
              .unmeasured_unknown_dbm = t.number("unmeasured_unknown_dbm", level)};
    t = file.table("position");
    position = {.home_reach_m = t.number("home_reach_m", metres),
                .building_reach_m = t.number("building_reach_m", metres),
                .uncertainty_factor = t.number("uncertainty_factor", {1, 100}),
                .unstated_uncertainty_m = t.number("unstated_uncertainty_m", metres),
                .cell_uncertainty_m = t.number("cell_uncertainty_m", metres),
                .apart_m = t.number("apart_m", metres)};
    t = file.table("building");
    building = {.share = t.number("share", fraction), .elsewhere_db = t.number("elsewhere_db", decibels)};
    t = file.table("floor");
    floor = {.neighbour_vote = t.number("neighbour_vote", fraction),
             .share = t.number("share", fraction),
             .zone_share = t.number("zone_share", fraction),
             .shortfall_db = t.number("shortfall_db", decibels),
             .faint_dbm = t.number("faint_dbm", level),
             .faint_penalty = t.number("faint_penalty", {0, 10})};
    t = file.table("unit");
    unit = {.lead_db = t.number("lead_db", decibels),
            .home_dbm = t.number("home_dbm", level),
            .unit_dbm = t.number("unit_dbm", level),
            .seat_dbm = t.number("seat_dbm", level)};
    t = file.table("floor_words");
    floor_words = {words(t, "ignored"), words(t, "ground"), words(t, "below_ground"), words(t, "mezzanine"),
                   words(t, "ordinals")};
    t = file.table("place_types");
    single_family = words(t, "single_family");
    single_storey = words(t, "single_storey");
    file.refuse_unread_keys();
}

bool SelectionRules::is_single_family(const CivicAddress& address) const {
    return has_place_type(address, single_family);
}

bool SelectionRules::is_single_storey(const CivicAddress& address) const {
    return has_place_type(address, single_storey);
}

}  // namespace haligate::nead
