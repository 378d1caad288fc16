#include <algorithm>
#include <cstring>
#include <filesystem>
#include <system_error>

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/sip/agent.hpp"
#include "net/sip/connections.hpp"
#include "net/sip/stack.hpp"
#include "net/sip/udp_port.hpp"
#include "support/log.hpp"

namespace haligate::net::sip {
namespace {

// sofia-sip's own TLS takes only fixed file names, sends no certificate chain, allows ciphers without forward
// secrecy, and cannot make a client's certificate optional. It does not give out its OpenSSL context either,
// but OpenSSL reports each new one, so that context is caught and made like those of our other listeners.

thread_local SSL_CTX* newest_context = nullptr;

void notice_new_contexts() {
    const auto notice = [](void* made, void*, CRYPTO_EX_DATA*, int, long, void*) {
        newest_context = static_cast<SSL_CTX*>(made);
    };
    [[maybe_unused]] static const int index = SSL_CTX_get_ex_new_index(0, nullptr, notice, nullptr, nullptr);
    newest_context = nullptr;
}

/// sofia-sip frees the BIO that it made for a connection, but never the session, which costs some 60 KB. So
/// the session gets a BIO of its own, and goes when sofia-sip's does.
void free_with_its_connection(SSL* session) {
    BIO* theirs = SSL_get_rbio(session);
    BIO_up_ref(theirs);
    if (SSL_set_fd(session, SSL_get_fd(session)) != 1) {
        BIO_free(theirs);
        return;
    }
    // It also gives up a reference to the context, which it never took.
    SSL_CTX_up_ref(SSL_get_SSL_CTX(session));
    BIO_set_callback_arg(theirs, reinterpret_cast<char*>(session));
    BIO_set_callback_ex(
        theirs,
        [](BIO* bio, int operation, const char*, std::size_t, int, long, int result, std::size_t*) -> long {
            if (operation == BIO_CB_FREE) {
                SSL_free(reinterpret_cast<SSL*>(BIO_get_callback_arg(bio)));
            }
            return result;
        });
}

void follow_handshake(const SSL* session, int where, int /*result*/) {
    if (SSL_get_info_callback(session) == nullptr) {
        // The session may be handed to another context, which has no such callback.
        SSL_set_info_callback(const_cast<SSL*>(session), follow_handshake);
        free_with_its_connection(const_cast<SSL*>(session));
    }
    if ((where & SSL_CB_EXIT) == 0 || ERR_peek_error() == 0) {
        return;
    }
    su_sockaddr_t address{};
    socklen_t size = sizeof address;
    getpeername(SSL_get_fd(session), &address.su_sa, &size);
    const long verdict = SSL_get_verify_result(session);
    const char* cause = verdict == X509_V_OK ? ERR_reason_error_string(ERR_peek_error())
                                             : X509_verify_cert_error_string(verdict);
    log::warning("no TLS session",
                 {{"peer", to_endpoint(address).text()}, {"cause", cause != nullptr ? cause : ""}});
    ERR_clear_error();
}

void make_like(SSL_CTX* model, SSL_CTX* context) {
    if (X509* certificate = SSL_CTX_get0_certificate(model)) {
        STACK_OF(X509)* chain = nullptr;
        SSL_CTX_get0_chain_certs(model, static_cast<void*>(&chain));
        SSL_CTX_use_cert_and_key(context, certificate, SSL_CTX_get0_privatekey(model), chain, 1);
    }
    std::vector<std::string> ciphers;
    const STACK_OF(SSL_CIPHER)* allowed = SSL_CTX_get_ciphers(model);
    ciphers.reserve(static_cast<std::size_t>(sk_SSL_CIPHER_num(allowed)));
    for (int i = 0; i < sk_SSL_CIPHER_num(allowed); ++i) {
        ciphers.emplace_back(SSL_CIPHER_get_name(sk_SSL_CIPHER_value(allowed, i)));
    }
    SSL_CTX_set_cipher_list(context, join(ciphers, ":").c_str());
    SSL_CTX_set_min_proto_version(context, SSL_CTX_get_min_proto_version(model));
    SSL_CTX_set_options(context, SSL_CTX_get_options(model));
    SSL_CTX_set1_cert_store(context, SSL_CTX_get_cert_store(model));
    SSL_CTX_set_verify(context, SSL_CTX_get_verify_mode(model), nullptr);
    SSL_CTX_set_verify_depth(context, SSL_CTX_get_verify_depth(model));
    SSL_CTX_set_info_callback(context, follow_handshake);
    ERR_clear_error();
}

std::string in_uri(const std::string& host) {
    return host.find(':') == std::string::npos ? host : '[' + host + ']';
}

/// For 0.0.0.0 or ::, sofia-sip would bind each address that exists now, miss any that comes later, and send
/// from the wrong one. Spelt another way, they reach the system.
std::string address_to_bind(const std::string& host) {
    if (host == "0.0.0.0") {
        return "0.0";
    }
    return in_uri(host == "::" ? "0::0" : host);
}

/// sofia-sip does not give out its descriptors either.
int socket_bound_to(const Endpoint& own, int wanted_type) {
    for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
        const auto descriptor =
            static_cast<int>(parse_integer(entry.path().filename().native()).value_or(-1));
        su_sockaddr_t address{};
        socklen_t size = sizeof address;
        int type = 0;
        socklen_t type_size = sizeof type;
        if (getsockname(descriptor, &address.su_sa, &size) == 0 && to_endpoint(address) == own &&
            getsockopt(descriptor, SOL_SOCKET, SO_TYPE, &type, &type_size) == 0 && type == wanted_type &&
            getpeername(descriptor, &address.su_sa, &size) != 0) {
            return descriptor;
        }
    }
    throw BadInput("sofia-sip has no socket on " + own.text());
}

/// `tls_tags` is null for UDP and TCP.
Endpoint bind_port(Stack& stack, const ListenSettings& settings, const std::string& public_host,
                   const tagi_t* tls_tags) {
    const bool is_secure = tls_tags != nullptr;
    const auto milliseconds = [](Duration limit) {
        return static_cast<unsigned>(std::min<Duration>(limit, std::chrono::days(7)).count());
    };
    const auto try_port = [&](std::uint16_t port) {
        const std::string uri =
            fmt::format("{}:{}:{};maddr={}", is_secure ? "sips" : "sip", in_uri(public_host),
                        port == 0 ? "*" : std::to_string(port), address_to_bind(settings.endpoint.host));
        return nta_agent_add_tport(
                   stack.agent, URL_STRING_MAKE(uri.c_str()), TPTAG_IDENT(ident_of(is_secure)),
                   TPTAG_IDLE(milliseconds(settings.idle_limit)),
                   TPTAG_TIMEOUT(milliseconds(settings.message_limit)),
                   TPTAG_QUEUESIZE(Connections::longest_queue), TPTAG_UDP_RMEM(4 << 20), TPTAG_PONG2PING(1),
                   TPTAG_STUN_SERVER(0), TPTAG_SDWN_ERROR(1), TAG_NEXT(tls_tags)) == 0;
    };
    if (!try_port(settings.endpoint.port) && !(settings.or_any_port && try_port(0))) {
        throw BadInput(
            fmt::format("cannot listen on {}: {}", settings.endpoint.text(),
                        errno == ENOENT ? "there is no such host" : std::generic_category().message(errno)));
    }
    tport_t* bound = tport_primaries(nta_agent_tports(stack.agent));
    while (transport_of(bound) != (is_secure ? Transport::tls : Transport::udp)) {
        bound = tport_next(bound);
    }
    const auto port = static_cast<std::uint16_t>(parse_integer(tport_name(bound)->tpn_port).value_or(0));
    stack.port(is_secure) = {{public_host, port}, settings.endpoint.host == "::"};
    su_sockaddr_t address{};
    std::memcpy(&address, tport_get_address(bound)->ai_addr, tport_get_address(bound)->ai_addrlen);
    const Endpoint own{to_endpoint(address).host, port};
    stack.connections->guard_listener(socket_bound_to(own, SOCK_STREAM), is_secure, port, settings);
    if (!is_secure) {
        stack.udp = std::make_unique<UdpPort>(stack, bound, socket_bound_to(own, SOCK_DGRAM));
    }
    return {settings.endpoint.host, port};
}

/// `policy` says how sofia-sip checks a server that we connect to. It leaves the context in newest_context.
Endpoint bind_tls(Stack& stack, const ListenSettings& settings, const std::string& public_host,
                  const TlsContext& model, tport_tls_verify_policy policy) {
    const TemporaryFolder folder;
    folder.write("agent.pem", "");  // or it would look for one in the working folder
    const std::array<tagi_t, 3> tags{
        {{TPTAG_CERTIFICATE(folder.path().c_str())}, {TPTAG_TLS_VERIFY_POLICY(policy)}, {TAG_END()}}};
    notice_new_contexts();
    Endpoint bound = bind_port(stack, settings, public_host, tags.data());
    if (newest_context == nullptr) {
        throw BadInput("this build of sofia-sip does not use our OpenSSL, so its TLS cannot be set up");
    }
    make_like(model.native(), newest_context);
    return bound;
}

}  // namespace

Endpoint Agent::listen(const ListenSettings& settings, const std::string& public_host) {
    if (!settings.tls) {
        return bind_port(*stack_, settings, public_host, nullptr);
    }
    const std::shared_ptr<TlsContext> model = TlsContext::server(*settings.tls);
    Endpoint bound = bind_tls(*stack_, settings, public_host, *model, TPTLS_VERIFY_SUBJECTS_OUT);
    model->take_over(newest_context);
    // That covers the handshakes that peers begin. For ours, a renewed certificate has to be copied.
    stack_->follow_certificate = [model, context = newest_context,
                                  copied = std::shared_ptr<SSL_CTX>()]() mutable {
        if (SSL_CTX* current = model->native(); current != copied.get()) {
            SSL_CTX_up_ref(current);
            copied.reset(current, SSL_CTX_free);
            make_like(current, context);
        }
    };
    return bound;
}

void Agent::use_tls_towards(const std::string& server_name, const TlsSettings& tls,
                            const std::string& own_host) {
    // OpenSSL checks the name, because sofia-sip cannot match an IP address.
    bind_tls(*stack_, {.endpoint = {own_host}}, own_host, *TlsContext::client(tls), TPTLS_VERIFY_OUT);
    X509_VERIFY_PARAM* checks = SSL_CTX_get0_param(newest_context);
    if (X509_VERIFY_PARAM_set1_ip_asc(checks, server_name.c_str()) != 1) {
        X509_VERIFY_PARAM_set1_host(checks, server_name.c_str(), server_name.size());
    }
}

}  // namespace haligate::net::sip
