#pragma once

#include <string>
#include <string_view>

#include "haligate/base/text.hpp"
#include "haligate/codec/e2.hpp"

/// E2 packages put together without the encoder, so that they can also be wrong.
namespace haligate::kit {

inline std::string octets(std::string_view hex) {
    return from_hex(hex).value();
}

/// A BER element of under 128 octets, in hexadecimal as its tag and content are.
inline std::string tlv(std::string_view tag, std::string_view content) {
    return std::string(tag) + to_hex(std::string(1, static_cast<char>(octets(content).size()))) +
           std::string(content);
}

/// Transaction 7, around these components.
inline std::string e2_query(std::string_view components) {
    return tlv("e2", "c70400000007" + tlv("e8", components));
}

/// Invoke 9 in transaction 7, with these parameters.
inline std::string e2_request(std::string_view parameters) {
    return e2_query(tlv("e9", "cf0109 d1020101" + tlv("30", parameters)));
}

/// ESME LAB asks for the initial position.
inline const std::string e2_lab_initial = "80034c4142 810101";
/// ESRK 2025110100.
inline const std::string e2_esrk = "8209 0400210a 0252111000";

inline e2::Message read_e2(std::string_view package, const e2::Wire& wire = e2::Wire()) {
    Losses losses;
    return e2::decode(package, wire, losses);
}

}  // namespace haligate::kit
