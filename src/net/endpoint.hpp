#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace haligate::net {

struct Endpoint {
    /// A name or an address; an IPv6 address has no brackets.
    std::string host;
    std::uint16_t port = 0;

    /// Reads "host:port", "[::1]:port" or, given a default port, a host alone. Throws BadInput.
    static Endpoint parse(std::string_view text, std::uint16_t default_port = 0);
    std::string text() const;
    bool operator==(const Endpoint&) const = default;
};

/// An http or https URL.
struct Url {
    bool is_secure = false;
    Endpoint endpoint;
    /// The path and query, still percent-encoded. Never empty.
    std::string target = "/";

    /// Throws BadInput. A URL with a user name in it is refused: such URLs disguise their host.
    static Url parse(std::string_view text);
    /// "https://host:port"
    std::string origin() const;
};

std::string percent_encode(std::string_view text);
/// A broken escape stays as it is.
std::string percent_decode(std::string_view text);

}  // namespace haligate::net
