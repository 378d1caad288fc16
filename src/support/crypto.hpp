#pragma once

#include <string>
#include <string_view>

namespace haligate {

std::string random_bytes(std::size_t count);
/// 128 random bits (RFC 5808 requirement C8) as 32 hexadecimal digits.
std::string random_token();

std::string sha256(std::string_view bytes);
/// The 20 octets of RFC 2104's HMAC over SHA-1.
std::string hmac_sha1(std::string_view key, std::string_view bytes);
/// Takes the same time wherever the two differ.
bool equals_in_constant_time(std::string_view a, std::string_view b);

std::string to_base64(std::string_view bytes);
/// Empty if the text is not base64.
std::string from_base64(std::string_view text);

/// A password from the configuration, of which only a digest is kept.
class Secret {
public:
    Secret() = default;
    /// An empty password gives a secret that is not set.
    explicit Secret(std::string_view password);

    bool is_set() const { return !digest_.empty(); }
    /// Never true of a secret that is not set.
    bool matches(std::string_view password) const;

private:
    std::string digest_;
};

}  // namespace haligate
