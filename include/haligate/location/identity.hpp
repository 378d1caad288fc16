#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace haligate {

/// The ways in which a call and its caller are named. Absent ones are empty.
struct Identities {
    /// As parse_phone_number() gives it.
    std::string msisdn;
    std::string imsi;
    std::string imei;
    std::string esrk;
    std::string esrd;
    /// The serving cell, as the network spells it.
    std::string cell;
    /// The caller's SIP or other URI, where it holds no telephone number.
    std::string uri;

    /// It holds something by which a call can be found. An ESRD or a cell alone names no call.
    bool names_a_call() const;
    bool operator==(const Identities&) const = default;
};

/// The digits of a telephone number, after a "+" if it had one. Reads spaces, hyphens, dots and brackets,
/// tel: and sip: URIs, and SIP's `"Name" <URI>`.
std::optional<std::string> parse_phone_number(std::string_view text);
std::optional<std::string> parse_imsi(std::string_view text);
/// Reads an IMEI, an IMEISV or a `urn:gsma:imei:` URN.
std::optional<std::string> parse_imei(std::string_view text);

/// The identity in a URI: a number, an IMEI, or else the URI itself without display name and parameters.
Identities identities_from_uri(std::string_view text);

/// One spelling for each number: E.164 digits, reading a national number as one of `country_code`.
std::string international_number(std::string_view number, std::string_view country_code);
/// The ten digits of a North American number; all the digits of any other.
std::string national_number(std::string_view number);

/// What a PSAP is shown as the caller's number: the MSISDN, or for a phone without one, 911 and the last
/// seven digits of its IMEI. Empty if there is neither.
std::string callback_number(const Identities& identities);

}  // namespace haligate
