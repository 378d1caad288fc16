#pragma once

#include <algorithm>
#include <array>

#include "haligate/codec/slg.hpp"

namespace haligate::slg {

/// TS 29.172 clause 7.4.
namespace avp {

constexpr diameter::Tag of_3gpp(std::uint32_t code) {
    return {code, diameter::vendor_3gpp, code < 2524};
}

inline constexpr auto msisdn = of_3gpp(701);
inline constexpr auto format_indicator = of_3gpp(1237);
inline constexpr auto name_string = of_3gpp(1238);
inline constexpr auto client_type = of_3gpp(1241);
inline constexpr auto location_estimate = of_3gpp(1242);
inline constexpr auto imei = of_3gpp(1402);
inline constexpr auto cell_global_identity = of_3gpp(1604);
inline constexpr auto service_area_identity = of_3gpp(1607);
inline constexpr auto serving_node = of_3gpp(2401);
inline constexpr auto mme_name = of_3gpp(2402);
inline constexpr diameter::Tag mme_realm{2408, diameter::vendor_3gpp, false};
inline constexpr auto sgsn_name = of_3gpp(2409);
inline constexpr auto sgsn_realm = of_3gpp(2410);
inline constexpr auto location_type = of_3gpp(2500);
inline constexpr auto client_name = of_3gpp(2501);
inline constexpr auto priority = of_3gpp(2503);
inline constexpr auto qos = of_3gpp(2504);
inline constexpr auto horizontal_accuracy = of_3gpp(2505);
inline constexpr auto vertical_accuracy = of_3gpp(2506);
inline constexpr auto vertical_requested = of_3gpp(2507);
inline constexpr auto velocity_requested = of_3gpp(2508);
inline constexpr auto response_time = of_3gpp(2509);
inline constexpr auto supported_shapes = of_3gpp(2510);
inline constexpr auto age = of_3gpp(2514);
inline constexpr auto velocity = of_3gpp(2515);
inline constexpr auto eutran_data = of_3gpp(2516);
inline constexpr auto ecgi = of_3gpp(2517);
inline constexpr auto location_event = of_3gpp(2518);
inline constexpr auto qos_class = of_3gpp(2523);
inline constexpr auto geran_info = of_3gpp(2524);
inline constexpr auto geran_data = of_3gpp(2525);
inline constexpr auto geran_ganss_data = of_3gpp(2526);
inline constexpr auto utran_info = of_3gpp(2527);
inline constexpr auto utran_data = of_3gpp(2528);
inline constexpr auto utran_ganss_data = of_3gpp(2529);
inline constexpr auto plr_flags = of_3gpp(2545);
inline constexpr auto pla_flags = of_3gpp(2546);
inline constexpr auto esmlc_cell_info = of_3gpp(2552);
inline constexpr auto civic_address = of_3gpp(2556);
inline constexpr auto barometric_pressure = of_3gpp(2557);
inline constexpr auto utran_additional_data = of_3gpp(2558);

}  // namespace avp

/// By the value of Location-Event.
inline constexpr std::array events{lcs::Event::origination, lcs::Event::release, lcs::Event::other,
                                   lcs::Event::handover,    lcs::Event::other,   lcs::Event::other,
                                   lcs::Event::delayed};

/// Clause 7.5, and RFC 6733. A failure is written as the first result that has it.
inline constexpr std::array<std::pair<diameter::Result, lcs::Failure>, 13> results{{
    {diameter::result::success, lcs::Failure::none},
    {user_unknown, lcs::Failure::unknown_subscriber},
    {{4221, diameter::vendor_3gpp}, lcs::Failure::absent_subscriber},  // unreachable
    {{4222, diameter::vendor_3gpp}, lcs::Failure::absent_subscriber},  // suspended
    {{4223, diameter::vendor_3gpp}, lcs::Failure::absent_subscriber},  // detached
    {{4224, diameter::vendor_3gpp}, lcs::Failure::refused},            // positioning denied
    {{5490, diameter::vendor_3gpp}, lcs::Failure::refused},            // requesting network not authorised
    {lcs_client_unknown, lcs::Failure::refused},
    {{5003}, lcs::Failure::refused},  // authorisation rejected
    {{4225, diameter::vendor_3gpp}, lcs::Failure::positioning_failed},
    {diameter::result::too_busy, lcs::Failure::congestion},
    {{5006}, lcs::Failure::congestion},  // resources exceeded
    {diameter::result::unable_to_comply, lcs::Failure::system},
}};

}  // namespace haligate::slg
