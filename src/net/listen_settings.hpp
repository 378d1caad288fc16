#pragma once

#include <optional>
#include <string>

#include "net/endpoint.hpp"
#include "net/tls.hpp"
#include "settings/table.hpp"

namespace haligate::net {

/// What every listener is configured with.
struct ListenSettings {
    Endpoint endpoint{"127.0.0.1", 0};
    /// Take a free port if that one is in use.
    bool or_any_port = false;
    std::optional<TlsSettings> tls;
    /// How long a connection may go without a whole message, unless it is owed an answer.
    Duration idle_limit = std::chrono::seconds(120);
    std::size_t most_connections = 16'384;
    /// One-to-one SCTP in place of TCP, for Diameter.
    bool is_sctp = false;
    /// How long a message may take from its first byte to its last.
    Duration message_limit = std::chrono::seconds(15);
    /// Its connections are served by Loops::apart().
    bool is_apart = false;

    /// Reads `listen`, `tls`, `idle_timeout`, `message_timeout` and `max_connections`, starting from
    /// `defaults`.
    static ListenSettings read(const settings::Table& table, ListenSettings defaults);
};

/// Reads the endpoint that a key holds.
Endpoint read_endpoint(const settings::Table& table, std::string_view key, std::uint16_t default_port = 0);
Url read_url(const settings::Table& table, std::string_view key);

}  // namespace haligate::net
