#pragma once

#include <string>
#include <vector>

#include "address/vocabulary.hpp"
#include "haligate/location/civic.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::nead {

/// mappings/selection.toml, which says what each figure means.
struct SelectionRules {
    /// Throws BadInput, naming the line and key.
    explicit SelectionRules(const mapping::Files& files = {});

    bool is_single_family(const CivicAddress& address) const;
    bool is_single_storey(const CivicAddress& address) const;

    struct Signal {
        double bluetooth_gain_db, serving_gain_db, suspicious_loss_db, same_device_db, els_dbm;
        double unmeasured_wifi_dbm, unmeasured_bluetooth_dbm, unmeasured_unknown_dbm;
    } signal{};

    struct Position {
        double home_reach_m, building_reach_m, uncertainty_factor, unstated_uncertainty_m;
        double cell_uncertainty_m, apart_m;
    } position{};

    struct Building {
        double share, elsewhere_db;
    } building{};

    struct Floor {
        double neighbour_vote, share, zone_share, shortfall_db, faint_dbm, faint_penalty;
    } floor{};

    struct Unit {
        double lead_db, home_dbm, unit_dbm, seat_dbm;
    } unit{};

    /// Here and beneath, in lower case.
    struct FloorWords {
        std::vector<std::string> ignored, ground, below_ground, mezzanine, ordinals;
    } floor_words;

    std::vector<std::string> single_family;
    std::vector<std::string> single_storey;
    /// By which another server's "Alder Rd" is known for our "Alder Road".
    address::Vocabulary vocabulary;
};

}  // namespace haligate::nead
