#pragma once

#include <array>
#include <string>
#include <vector>

#include "net/connection.hpp"
#include "settings/table.hpp"
#include "support/crypto.hpp"

namespace haligate::net {

/// A block of IPv4 or IPv6 addresses.
class Network {
public:
    /// Reads "192.0.2.0/24", "2001:db8::/32" or one address. Throws BadInput.
    explicit Network(std::string_view text);
    bool contains(const std::string& address) const;

private:
    /// IPv4 is held in its IPv6-mapped form.
    std::array<unsigned char, 16> prefix_{};
    std::size_t bits_ = 0;
};

/// Someone who may use a face. Every condition that is set must hold.
struct Client {
    std::string id;
    std::vector<Network> networks;
    /// Names that its certificate may bear; "*" stands for any trusted certificate.
    std::vector<std::string> certificate_names;
    Secret password;

    /// Reads `id`, `from`, `certificate` and, if the protocol has one, `password`. Fails if no condition is
    /// set.
    static Client read(const settings::Table& table, bool has_password = true);

    /// Whether its address and certificate are right. The password is for the protocol to check.
    bool admits(const Peer& peer) const;
    /// It must show a password or a certificate, and not merely come from the right address.
    bool needs_credential() const { return password.is_set() || !certificate_names.empty(); }
};

/// A face's `[[face.client]]` tables. Fails if two share an id. There may be none, as after a reload that
/// removes the face.
std::vector<settings::Table> client_tables(const settings::Table& face);

}  // namespace haligate::net
