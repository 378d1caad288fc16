#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haligate {

/// A Wi-Fi MAC address or Bluetooth device address: both share one 48-bit key space.
struct Mac {
    std::uint64_t bits = 0;
    auto operator<=>(const Mac&) const = default;
};

/// Reads twelve hexadecimal digits, grouped by colons, hyphens, dots, spaces or nothing.
std::optional<Mac> parse_mac(std::string_view text);
/// "A0-12-34-56-78-90"
std::string format_mac(Mac mac);

enum class Radio : std::uint8_t { wifi, bluetooth };

struct Sighting {
    Mac mac;
    Radio radio = Radio::wifi;
    /// dBm.
    std::optional<double> rssi;
    /// The phone is associated with this access point.
    bool serving = false;
    bool operator==(const Sighting&) const = default;
};

/// The transmitters that a phone heard.
struct Scan {
    std::vector<Sighting> sightings;
    std::optional<Mac> ue_mac;
    bool operator==(const Scan&) const = default;
};

}  // namespace haligate
