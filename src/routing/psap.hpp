#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace haligate::routing {

/// Where a call can be sent.
struct Psap {
    std::string uri;
    std::string name;
    /// How much of the caller's uncertainty area it serves, from 0 to 1.
    double share = 1;
};

/// A sip:, sips: or tel: URI that can stand in a Contact header. A telephone number becomes a tel: URI.
/// Throws BadInput.
std::string checked_uri(std::string_view text);

/// "police" for urn:service:sos.police or NENA's urn:emergency:service:responder.police. Empty for the
/// general service, and for what is no service URN.
std::string service_of(std::string_view urn);

/// Inclusive.
struct EsrkRange {
    std::int64_t first = 0;
    std::int64_t last = 0;
    auto operator<=>(const EsrkRange&) const = default;
};

using EsrkRanges = std::vector<EsrkRange>;

/// Reads a list such as "2025110100-2025110199, 202-511-0300". Throws BadInput.
EsrkRanges read_esrks(std::string_view text);
std::string write_esrks(const EsrkRanges& ranges);

}  // namespace haligate::routing
