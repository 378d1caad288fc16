#include "net/access.hpp"

#include <algorithm>

#include <arpa/inet.h>

#include "base/ascii.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "settings/blame.hpp"

namespace haligate::net {
namespace {

std::optional<std::array<unsigned char, 16>> parse_address(const std::string& text) {
    std::array<unsigned char, 16> address{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
    if (inet_pton(AF_INET, text.c_str(), &address[12]) == 1 ||
        inet_pton(AF_INET6, text.c_str(), address.data()) == 1) {
        return address;
    }
    return std::nullopt;
}

}  // namespace

Network::Network(std::string_view text) {
    const std::size_t slash = text.find('/');
    const std::string host(trim(text.substr(0, slash)));
    const std::int64_t width = host.find(':') == std::string::npos ? 32 : 128;
    const std::int64_t length =
        slash == std::string_view::npos ? width : parse_integer(text.substr(slash + 1)).value_or(-1);
    const auto address = parse_address(host);
    if (!address || length < 0 || length > width) {
        throw BadInput(quote(text) + " is not an address or a network, such as 192.0.2.0/24");
    }
    prefix_ = *address;
    bits_ = static_cast<std::size_t>(128 - width + length);
}

bool Network::contains(const std::string& address) const {
    const auto octets = parse_address(address);
    const std::size_t whole = bits_ / 8;
    return octets && std::equal(prefix_.begin(), prefix_.begin() + whole, octets->begin()) &&
           (bits_ % 8 == 0 || (prefix_[whole] ^ (*octets)[whole]) >> (8 - bits_ % 8) == 0);
}

Client Client::read(const settings::Table& table, bool has_password) {
    Client client{.id = table.text("id"), .certificate_names = table.texts("certificate")};
    for (const std::string& network : table.texts("from")) {
        client.networks.push_back(settings::blaming(table, "from", [&] { return Network(network); }));
    }
    if (has_password) {
        client.password = Secret(table.secret("password"));
    }
    if (client.networks.empty() && !client.needs_credential()) {
        table.fail("", has_password ? "say who this client is, with from, certificate or password"
                                    : "say who this client is, with from or certificate");
    }
    return client;
}

bool Client::admits(const Peer& peer) const {
    const auto holds_peer = [&](const Network& network) { return network.contains(peer.endpoint.host); };
    const auto is_borne = [&](const std::string& wanted) {
        return wanted == "*" || is_among(wanted, peer.certificate_names);
    };
    return (networks.empty() || std::ranges::any_of(networks, holds_peer)) &&
           (certificate_names.empty() ||
            (peer.has_certificate && std::ranges::any_of(certificate_names, is_borne)));
}

std::vector<settings::Table> client_tables(const settings::Table& face) {
    std::vector<settings::Table> tables = face.tables("client");
    for (auto table = tables.begin(); table != tables.end(); ++table) {
        const std::string id = table->text("id");
        if (std::any_of(tables.begin(), table, [&](const auto& other) { return other.text("id") == id; })) {
            table->fail("id", "an earlier client has this id");
        }
    }
    return tables;
}

}  // namespace haligate::net
