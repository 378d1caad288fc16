#include "support/password.hpp"

#include <stdexcept>

#include <fmt/core.h>
#include <openssl/evp.h>

#include "haligate/base/text.hpp"
#include "support/crypto.hpp"

namespace haligate {
namespace {

struct Cost {
    std::int64_t log2_rounds = 15;
    std::int64_t block_size = 8;
    std::int64_t lanes = 3;
};

/// Empty if OpenSSL refuses the cost.
std::string derive(std::string_view password, std::string_view salt, Cost cost, std::size_t size) {
    constexpr std::uint64_t most_memory = 256 << 20;
    std::string key(size, '\0');
    const bool is_derived =
        cost.log2_rounds > 0 && cost.log2_rounds < 32 &&
        EVP_PBE_scrypt(password.data(), password.size(), reinterpret_cast<const unsigned char*>(salt.data()),
                       salt.size(), 1ULL << cost.log2_rounds, cost.block_size, cost.lanes, most_memory,
                       reinterpret_cast<unsigned char*>(key.data()), key.size()) == 1;
    return is_derived ? key : "";
}

}  // namespace

std::string hash_password(std::string_view password) {
    const Cost cost;
    const std::string salt = random_bytes(16);
    const std::string key = derive(password, salt, cost, 32);
    if (key.empty()) {
        throw std::runtime_error("OpenSSL cannot compute scrypt");
    }
    return fmt::format("scrypt${}${}${}${}${}", cost.log2_rounds, cost.block_size, cost.lanes,
                       to_base64(salt), to_base64(key));
}

bool matches_password_hash(std::string_view password, std::string_view hash) {
    const std::vector<std::string_view> parts = split(hash, "$");
    if (parts.size() != 6 || parts[0] != "scrypt") {
        return false;
    }
    const auto number = [&](std::size_t index) { return parse_integer(parts[index]).value_or(0); };
    const std::string key = from_base64(parts[5]);
    return !key.empty() &&
           equals_in_constant_time(
               key, derive(password, from_base64(parts[4]), {number(1), number(2), number(3)}, key.size()));
}

}  // namespace haligate
