#include "support/crypto.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include "haligate/base/text.hpp"

namespace haligate {
namespace {

unsigned char* octets(std::string& bytes) {
    return reinterpret_cast<unsigned char*>(bytes.data());
}

const unsigned char* octets(std::string_view bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

}  // namespace

std::string random_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    if (RAND_bytes(octets(bytes), static_cast<int>(count)) != 1) {
        throw std::runtime_error("OpenSSL has no random numbers to give");
    }
    return bytes;
}

std::string random_token() {
    return to_hex(random_bytes(16));
}

std::string sha256(std::string_view bytes) {
    // Fetched once: finding the algorithm costs more than hashing a password.
    static const EVP_MD* const algorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
    std::string digest(32, '\0');
    if (EVP_Digest(bytes.data(), bytes.size(), octets(digest), nullptr, algorithm, nullptr) != 1) {
        throw std::runtime_error("OpenSSL cannot compute SHA-256");
    }
    return digest;
}

std::string hmac_sha1(std::string_view key, std::string_view bytes) {
    std::array<unsigned char, SHA_DIGEST_LENGTH> digest{};
    if (HMAC(EVP_sha1(), key.data(), static_cast<int>(key.size()),
             reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data(),
             nullptr) == nullptr) {
        throw std::runtime_error("OpenSSL cannot compute HMAC-SHA1");
    }
    return {digest.begin(), digest.end()};
}

bool equals_in_constant_time(std::string_view a, std::string_view b) {
    return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

std::string to_base64(std::string_view bytes) {
    std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
    text.resize(static_cast<std::size_t>(
        EVP_EncodeBlock(octets(text), octets(bytes), static_cast<int>(bytes.size()))));
    return text;
}

std::string from_base64(std::string_view text) {
    text = trim(text);
    const std::size_t digits = std::min(text.find('='), text.size());
    const std::string padded = std::string(text.substr(0, digits)) + std::string((4 - digits % 4) % 4, '=');
    std::string bytes(padded.size(), '\0');
    if (EVP_DecodeBlock(octets(bytes), octets(padded), static_cast<int>(padded.size())) < 0) {
        return "";
    }
    bytes.resize(digits * 3 / 4);
    return bytes;
}

Secret::Secret(std::string_view password) : digest_(password.empty() ? "" : sha256(password)) {}

bool Secret::matches(std::string_view password) const {
    return equals_in_constant_time(digest_, sha256(password));
}

}  // namespace haligate
