#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "haligate/codec/lcs.hpp"

namespace haligate::namf {

inline constexpr double kmh_per_metre_a_second = 3.6;
inline constexpr std::string_view used_for_fix = "SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION";

inline constexpr std::array<std::pair<std::string_view, lcs::Event>, 3> events{{
    {"EMERGENCY_CALL_ORIGINATION", lcs::Event::origination},
    {"EMERGENCY_CALL_HANDOVER", lcs::Event::handover},
    {"EMERGENCY_CALL_RELEASE", lcs::Event::release},
}};

/// PositioningMethod, and its name in mappings/methods.toml.
inline constexpr std::array<std::pair<std::string_view, std::string_view>, 13> methods{{
    {"CELLID", "Cell"},
    {"ECID", "E-CID"},
    {"OTDOA", "OTDOA"},
    {"BAROMETRIC_PRESSURE", "BARO"},
    {"WLAN", "WLAN"},
    {"BLUETOOTH", "BT"},
    {"MBS", "MBS"},
    {"DL_TDOA", "DL-TDOA"},
    {"DL_AOD", "DL-AoD"},
    {"MULTI-RTT", "Multi-RTT"},
    {"NR_ECID", "NR_E-CID"},
    {"UL_TDOA", "UL-TDOA"},
    {"UL_AOA", "UL-AoA"},
}};

struct Problem {
    int status;
    std::string_view cause;
    lcs::Failure failure;
};

/// Read by cause, or failing that by the first row with the status. A failure is written as its first row.
inline constexpr std::array<Problem, 11> problems{{
    {403, "POSITIONING_DENIED", lcs::Failure::refused},
    {403, "USER_UNKNOWN", lcs::Failure::unknown_subscriber},
    {403, "DETACHED_USER", lcs::Failure::absent_subscriber},
    {401, "", lcs::Failure::refused},
    {404, "CONTEXT_NOT_FOUND", lcs::Failure::unknown_subscriber},
    {500, "SYSTEM_FAILURE", lcs::Failure::system},
    {500, "POSITIONING_FAILED", lcs::Failure::positioning_failed},
    {503, "NF_CONGESTION", lcs::Failure::congestion},
    {429, "NF_CONGESTION_RISK", lcs::Failure::congestion},
    {504, "PEER_NOT_RESPONDING", lcs::Failure::system},
    {504, "UNREACHABLE_USER", lcs::Failure::absent_subscriber},
}};

}  // namespace haligate::namf
