#include "net/tls_session.hpp"

#include <array>

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "haligate/base/error.hpp"

namespace haligate::net {
namespace {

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

TlsSession::TlsSession(std::shared_ptr<TlsContext> context, const std::string& server_name)
    : context_(std::move(context)), session_(context_->new_session(), SSL_free) {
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
        const std::string reason = take_tls_error();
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
