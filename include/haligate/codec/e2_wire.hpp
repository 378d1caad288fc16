#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "haligate/base/time.hpp"
#include "haligate/codec/ber.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::e2 {

/// Code K stands for scale * (ratio^K - 1) metres.
struct UncertaintyScale {
    static constexpr int largest_code = 127;

    double scale = 0;
    double ratio = 0;

    double metres(int code) const;
    /// The smallest code that is not less. It exceeds `largest_code` if there is none.
    int code_for(double uncertainty) const;
};

/// Every constant of E2's wire format that is reconstructed rather than read in a standard. Each is explained
/// in mappings/e2-wire.toml.
struct Wire {
    /// Outermost first: there are two for explicit tagging.
    using Tags = std::vector<ber::Tag>;

    /// Throws BadInput, with the file, line and key, for a table that cannot be used.
    explicit Wire(const mapping::Files& files = {});

    std::size_t length_prefix = 0;
    bool prefix_counts_itself = false;
    std::size_t max_package = 0;

    ber::Tag operation_tag = 0;
    std::uint16_t operation = 0;
    ber::Tag parameters_tag = 0;

    struct {
        Tags esme_id, request_type, esrk, callback, esrd, callback_wrapper;
    } request;
    struct {
        Tags result, position_information, callback, esrd, call_time, min, imsi, call_status, company_id,
            location_description;
    } response;
    struct {
        Tags time, position, source;
    } position_information;

    /// By RequestType and by Result.
    std::array<std::uint8_t, 4> request_types{};
    std::array<std::uint8_t, 10> results{};

    struct {
        std::string callback, esrk, esrd, min, imsi;
        std::uint8_t filler = 0;
    } digits;

    bool text_time = false;

    bool extension_bit = true;
    std::uint8_t screening = 0;
    std::string position_not_available;
    UncertaintyScale horizontal_uncertainty;
    UncertaintyScale altitude_uncertainty;

    std::size_t max_description = 0;

    std::string heartbeat_key;
    Duration heartbeat_interval{};
    int missed_heartbeats = 0;
};

}  // namespace haligate::e2
