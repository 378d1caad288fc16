#include "support/hmac.hpp"

#include <array>
#include <stdexcept>

#include <openssl/hmac.h>
#include <openssl/sha.h>

namespace haligate {

std::string hmac_sha1(std::string_view key, std::string_view bytes) {
    std::array<unsigned char, SHA_DIGEST_LENGTH> digest{};
    if (HMAC(EVP_sha1(), key.data(), static_cast<int>(key.size()),
             reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data(),
             nullptr) == nullptr) {
        throw std::runtime_error("OpenSSL cannot compute HMAC-SHA1");
    }
    return {digest.begin(), digest.end()};
}

}  // namespace haligate
