#include "net/tls.hpp"

#include <array>

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"

namespace haligate::net {
namespace {

std::string take_error() {
    const char* reason = ERR_reason_error_string(ERR_get_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "unknown TLS error";
}

const unsigned char* octets(const std::string& bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

void require(int status, std::string_view what, const std::string& path) {
    if (status != 1) {
        const std::string reason = take_error();
        read_file(path);  // for the plainer message, if the file cannot be read at all
        throw BadInput(fmt::format("{} is not a usable {} in PEM form: {}", path, what, reason));
    }
}

int select_protocol(SSL* /*session*/, const unsigned char** chosen, unsigned char* chosen_size,
                    const unsigned char* offered, unsigned offered_size, void* argument) {
    const auto& ours = *static_cast<const std::string*>(argument);
    const int status = SSL_select_next_proto(const_cast<unsigned char**>(chosen), chosen_size, octets(ours),
                                             static_cast<unsigned>(ours.size()), offered, offered_size);
    return status == OPENSSL_NPN_NEGOTIATED ? SSL_TLSEXT_ERR_OK : SSL_TLSEXT_ERR_NOACK;
}

void load_identity(SSL_CTX* context, const TlsSettings& settings) {
    const std::string& key = settings.key.empty() ? settings.certificate : settings.key;
    // A key with a pass phrase must fail, not prompt on a daemon's terminal.
    SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
    require(SSL_CTX_use_certificate_chain_file(context, settings.certificate.c_str()), "certificate",
            settings.certificate);
    require(SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM), "key for that certificate",
            key);
    require(SSL_CTX_check_private_key(context), "key for that certificate", key);
}

std::string text_of(const ASN1_STRING* string) {
    return {reinterpret_cast<const char*>(ASN1_STRING_get0_data(string)),
            static_cast<std::size_t>(ASN1_STRING_length(string))};
}

std::vector<std::string> names_in(const X509* certificate) {
    std::vector<std::string> names;
    const X509_NAME* subject = X509_get_subject_name(certificate);
    if (const int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1); index >= 0) {
        names.push_back(text_of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, index))));
    }
    auto* others =
        static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr));
    for (int i = 0; i < sk_GENERAL_NAME_num(others); ++i) {
        const GENERAL_NAME* name = sk_GENERAL_NAME_value(others, i);
        if (name->type == GEN_DNS || name->type == GEN_URI) {
            names.push_back(text_of(name->d.ia5));
        }
    }
    GENERAL_NAMES_free(others);
    return names;
}

}  // namespace

TlsSettings TlsSettings::read(const settings::Table& table, bool is_server) {
    TlsSettings settings{table.path("certificate"), table.path("key"), table.path("ca"),
                         !is_server || table.flag("require_certificate", true)};
    if (is_server && settings.certificate.empty()) {
        table.fail("certificate", "this key is required");
    }
    if (is_server && settings.ca.empty() && settings.require_certificate &&
        table.has("require_certificate")) {
        table.fail("require_certificate", "set ca too, to say which certificates are trusted");
    }
    const auto check = [&](std::string_view key, const TlsSettings& part) {
        try {
            const TlsContext trial(part, is_server, {});
        } catch (const BadInput& error) {
            const bool blames_key =
                !part.key.empty() && std::string_view(error.what()).find(part.key) != std::string_view::npos;
            table.fail(blames_key ? "key" : key, error.what());
        }
    };
    check("certificate", {settings.certificate, settings.key});
    check("ca", {.ca = settings.ca});
    return settings;
}

TlsContext::TlsContext(const TlsSettings& settings, bool is_server, const std::vector<std::string>& protocols)
    : context_(SSL_CTX_new(is_server ? TLS_server_method() : TLS_client_method()), SSL_CTX_free) {
    SSL_CTX* context = context_.get();
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM:ECDHE+CHACHA20");
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    if (!settings.certificate.empty()) {
        load_identity(context, settings);
    }
    if (!settings.ca.empty()) {
        require(SSL_CTX_load_verify_file(context, settings.ca.c_str()), "list of authorities", settings.ca);
        SSL_CTX_set_verify(
            context, SSL_VERIFY_PEER | (settings.require_certificate ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0),
            nullptr);
    } else if (!is_server) {
        SSL_CTX_set_default_verify_paths(context);
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
    }
    for (const std::string& protocol : protocols) {
        protocols_ += static_cast<char>(protocol.size()) + protocol;
    }
    if (!is_server) {
        SSL_CTX_set_alpn_protos(context, octets(protocols_), static_cast<unsigned>(protocols_.size()));
        return;
    }
    // Without this, a client with a certificate cannot resume its session.
    const std::string session_context = "haligate";
    SSL_CTX_set_session_id_context(context, octets(session_context),
                                   static_cast<unsigned>(session_context.size()));
    if (!protocols_.empty()) {
        SSL_CTX_set_alpn_select_cb(context, select_protocol, &protocols_);
    }
}

std::shared_ptr<TlsContext> TlsContext::server(const TlsSettings& settings,
                                               const std::vector<std::string>& protocols) {
    return std::make_shared<TlsContext>(settings, true, protocols);
}

std::shared_ptr<TlsContext> TlsContext::client(const TlsSettings& settings,
                                               const std::vector<std::string>& protocols) {
    return std::make_shared<TlsContext>(settings, false, protocols);
}

TlsSession::TlsSession(std::shared_ptr<TlsContext> context, const std::string& server_name)
    : context_(std::move(context)), session_(SSL_new(context_->native()), SSL_free) {
    SSL* session = session_.get();
    SSL_set_bio(session, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    if (server_name.empty()) {
        SSL_set_accept_state(session);
        return;
    }
    SSL_set_connect_state(session);
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), server_name.c_str()) != 1) {
        SSL_set1_host(session, server_name.c_str());
        SSL_set_tlsext_host_name(session, server_name.c_str());
    }
}

std::string TlsSession::receive(std::string_view wire) {
    SSL* session = session_.get();
    ERR_clear_error();
    BIO_write(SSL_get_rbio(session), wire.data(), static_cast<int>(wire.size()));
    std::string plain;
    std::array<char, 16384> block;  // left unset: zeroing it would cost more than a small read
    int count = 0;
    while ((count = SSL_read(session, block.data(), block.size())) > 0) {
        plain.append(block.data(), static_cast<std::size_t>(count));
    }
    const int status = SSL_get_error(session, count);
    if (status != SSL_ERROR_WANT_READ && status != SSL_ERROR_ZERO_RETURN) {
        const long verdict = SSL_get_verify_result(session);
        const std::string reason = take_error();
        throw BadInput("TLS failed: " +
                       (verdict == X509_V_OK ? reason : X509_verify_cert_error_string(verdict)));
    }
    return plain;
}

void TlsSession::send(std::string_view plain) {
    SSL_write(session_.get(), plain.data(), static_cast<int>(plain.size()));
}

void TlsSession::shut_down() {
    SSL_shutdown(session_.get());
}

void TlsSession::drain(std::string& wire) {
    BIO* out = SSL_get_wbio(session_.get());
    const std::size_t start = wire.size();
    const std::size_t count = BIO_ctrl_pending(out);
    wire.resize(start + count);
    BIO_read(out, &wire[start], static_cast<int>(count));
}

bool TlsSession::is_established() const {
    return SSL_is_init_finished(session_.get()) == 1;
}

bool TlsSession::peer_has_ended() const {
    return (SSL_get_shutdown(session_.get()) & SSL_RECEIVED_SHUTDOWN) != 0;
}

void TlsSession::describe(Peer& peer) const {
    const X509* certificate = SSL_get0_peer_certificate(session_.get());
    peer.has_certificate = certificate != nullptr && SSL_get_verify_result(session_.get()) == X509_V_OK;
    if (peer.has_certificate) {
        peer.certificate_names = names_in(certificate);
    }
    const unsigned char* protocol = nullptr;
    unsigned size = 0;
    SSL_get0_alpn_selected(session_.get(), &protocol, &size);
    if (size > 0) {
        peer.protocol.assign(reinterpret_cast<const char*>(protocol), size);
    }
}

}  // namespace haligate::net
