#pragma once

#include <string>
#include <string_view>

namespace haligate {

/// The 20 octets of RFC 2104's HMAC over SHA-1.
std::string hmac_sha1(std::string_view key, std::string_view bytes);

}  // namespace haligate
