#pragma once

#include <string>
#include <string_view>

namespace haligate {

/// A salted scrypt hash (RFC 7914) that names its own cost: "scrypt$15$8$3$SALT$KEY". It takes 32 MB and a
/// noticeable time, so keep it off the event loops.
std::string hash_password(std::string_view password);

/// False for a hash that cannot be read.
bool matches_password_hash(std::string_view password, std::string_view hash);

}  // namespace haligate
