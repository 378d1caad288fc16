#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "net/connection.hpp"
#include "settings/table.hpp"

struct ssl_ctx_st;
struct ssl_st;

namespace haligate::net {

/// What TLS 1.2 may use, as OpenSSL names it: forward secrecy and authenticated encryption.
inline constexpr const char* tls_ciphers = "ECDHE+AESGCM:ECDHE+CHACHA20";

/// The cause of OpenSSL's last failure on this thread, which it then forgets.
std::string take_tls_error();

/// Paths of PEM files.
struct TlsSettings {
    std::string certificate;
    std::string key;
    /// The authorities that a peer's certificate must chain to. For a client, empty means the system's.
    std::string ca;
    /// For a server with `ca`: a client that shows no certificate is refused.
    bool require_certificate = true;
    /// The listener that they are for, if any. See TlsContext::prepare_renewal().
    std::string listener;

    /// Reads `certificate`, `key`, `ca` and `require_certificate`, and checks that the files are usable.
    static TlsSettings read(const settings::Table& table, bool is_server);
};

/// TLS 1.2 or later, with forward secrecy. Its factories throw BadInput, naming the file at fault.
class TlsContext {
public:
    /// `protocols` are offered by ALPN, most wanted first.
    static std::shared_ptr<TlsContext> server(const TlsSettings& settings,
                                              const std::vector<std::string>& protocols = {});
    static std::shared_ptr<TlsContext> client(const TlsSettings& settings,
                                              const std::vector<std::string>& protocols = {});

    TlsContext(const TlsSettings& settings, bool is_server, const std::vector<std::string>& protocols);
    ~TlsContext();

    /// Valid until the next renewal.
    ssl_ctx_st* native() const;
    /// The caller frees it.
    ssl_st* new_session() const;
    /// Makes another library's server hand each of its handshakes to this context, which must outlive it.
    void take_over(ssl_ctx_st* other);

    /// Reads the files of every context in the process again, or for a listener the files named here.
    /// Nothing changes until the task is run, and then only for new handshakes.
    static Task prepare_renewal(const std::map<std::string, TlsSettings>& listeners);
    /// When each certificate in use expires, by its file.
    static std::map<std::string, Time> expiries();

private:
    class State;
    std::shared_ptr<State> state_;
};

}  // namespace haligate::net
