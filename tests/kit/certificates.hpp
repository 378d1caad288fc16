#pragma once

#include <string>

#include "base/files.hpp"
#include "net/tls.hpp"

namespace haligate::kit {

/// A throw-away authority and certificates, made with the openssl command. Each member's `ca` is that
/// authority.
struct Certificates {
    Certificates();

    /// As a TOML inline table, for a `tls` key.
    static std::string toml(const net::TlsSettings& settings);

    TemporaryFolder folder;
    /// For localhost and 127.0.0.1.
    net::TlsSettings server;
    /// For psap.example.test.
    net::TlsSettings client;
    /// For psap.example.test too, but self-signed.
    net::TlsSettings stranger;
};

}  // namespace haligate::kit
