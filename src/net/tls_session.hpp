#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "net/connection.hpp"
#include "net/tls.hpp"

namespace haligate::net {

/// One connection's TLS, as a filter between plain and wire bytes. It touches no socket.
class TlsSession {
public:
    /// A client gives the name or address that the server's certificate must bear; a server gives none.
    TlsSession(std::shared_ptr<TlsContext> context, const std::string& server_name);

    /// Takes wire bytes, advances the handshake, and returns what they decrypt to. Throws BadInput.
    std::string receive(std::string_view wire);
    void send(std::string_view plain);
    void shut_down();
    /// Appends the wire bytes that are ready to go.
    void drain(std::string& wire);

    bool is_established() const;
    bool peer_has_ended() const;
    /// Fills in the certificate and the protocol.
    void describe(Peer& peer) const;

private:
    std::shared_ptr<TlsContext> context_;
    std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

}  // namespace haligate::net
