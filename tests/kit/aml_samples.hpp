#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "haligate/base/time.hpp"

/// Invented handset traffic, built without the gateway's codecs.
namespace haligate::kit {

/// A version 1 text from a French network, at longitude -0.5.
std::string aml_text(std::string_view latitude, int radius, Time taken);
/// Seven bits to a character, least significant first.
std::string packed_septets(std::string_view text);

std::string smpp_pdu(std::uint32_t command, std::uint32_t status, std::uint32_t sequence,
                     std::string_view body = "");
/// From an international number. A port in `user_data` needs `has_header`.
std::string deliver_sm(std::uint32_t sequence, std::string_view sender, std::string_view user_data,
                       bool has_header = false);

}  // namespace haligate::kit
