#include "net/tls.hpp"

#include <ctime>
#include <mutex>

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"

namespace haligate::net {
namespace {

const unsigned char* octets(const std::string& bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

void require(int status, std::string_view what, const std::string& path) {
    if (status != 1) {
        const std::string reason = take_tls_error();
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

void load_trust(SSL_CTX* context, const TlsSettings& settings, bool is_server) {
    if (!settings.ca.empty()) {
        require(SSL_CTX_load_verify_file(context, settings.ca.c_str()), "list of authorities", settings.ca);
        SSL_CTX_set_verify(
            context, SSL_VERIFY_PEER | (settings.require_certificate ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT : 0),
            nullptr);
    } else if (!is_server) {
        SSL_CTX_set_default_verify_paths(context);
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
    }
}

}  // namespace

std::string take_tls_error() {
    const char* reason = ERR_reason_error_string(ERR_get_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "unknown TLS error";
}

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

class TlsContext::State {
public:
    using Native = std::shared_ptr<SSL_CTX>;

    State(TlsSettings settings, bool is_server, const std::vector<std::string>& protocols)
        : settings_(std::move(settings)), is_server_(is_server) {
        for (const std::string& protocol : protocols) {
            protocols_ += static_cast<char>(protocol.size()) + protocol;
        }
        native_ = build(settings_);
    }

    /// Those that are alive, after adding the newcomer if there is one.
    static std::vector<std::shared_ptr<State>> all(const std::shared_ptr<State>& newcomer = nullptr) {
        static std::mutex mutex;
        static std::vector<std::weak_ptr<State>> known;
        const std::scoped_lock lock(mutex);
        known.push_back(newcomer);
        std::vector<std::shared_ptr<State>> alive;
        for (const std::weak_ptr<State>& one : known) {
            if (std::shared_ptr<State> state = one.lock()) {
                alive.push_back(std::move(state));
            }
        }
        known.assign(alive.begin(), alive.end());
        return alive;
    }

    Native build(const TlsSettings& settings) {
        Native native(SSL_CTX_new(is_server_ ? TLS_server_method() : TLS_client_method()), SSL_CTX_free);
        SSL_CTX* context = native.get();
        SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
        SSL_CTX_set_cipher_list(context, tls_ciphers);
        SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_CIPHER_SERVER_PREFERENCE);
        SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
        if (!settings.certificate.empty()) {
            load_identity(context, settings);
        }
        load_trust(context, settings, is_server_);
        if (!is_server_) {
            SSL_CTX_set_alpn_protos(context, octets(protocols_), static_cast<unsigned>(protocols_.size()));
            return native;
        }
        // Without one, a client with a certificate cannot resume its session. It is new each time, so that
        // none can resume a session whose authority is no longer trusted.
        const std::string session_context = random_token();
        SSL_CTX_set_session_id_context(context, octets(session_context),
                                       static_cast<unsigned>(session_context.size()));
        if (!protocols_.empty()) {
            SSL_CTX_set_alpn_select_cb(context, select_protocol, &protocols_);
        }
        return native;
    }

    void use(Native native, const TlsSettings& settings) {
        const std::scoped_lock lock(mutex_);
        native_ = std::move(native);
        settings_ = settings;
    }

    Native native() const {
        const std::scoped_lock lock(mutex_);
        return native_;
    }

    TlsSettings settings() const {
        const std::scoped_lock lock(mutex_);
        return settings_;
    }

private:
    mutable std::mutex mutex_;
    TlsSettings settings_;
    Native native_;
    bool is_server_;
    /// In ALPN's wire form.
    std::string protocols_;
};

TlsContext::TlsContext(const TlsSettings& settings, bool is_server, const std::vector<std::string>& protocols)
    : state_(std::make_shared<State>(settings, is_server, protocols)) {
    State::all(state_);
}

TlsContext::~TlsContext() = default;

ssl_ctx_st* TlsContext::native() const {
    return state_->native().get();
}

ssl_st* TlsContext::new_session() const {
    return SSL_new(state_->native().get());
}

void TlsContext::take_over(ssl_ctx_st* other) {
    const auto on_hello = [](SSL* session, int* /*alert*/, void* state) {
        const State::Native ours = static_cast<State*>(state)->native();
        SSL_set_SSL_CTX(session, ours.get());
        // The other library's callback would look for its own data in our context.
        SSL_set_verify(session, SSL_CTX_get_verify_mode(ours.get()),
                       [](int is_trusted, X509_STORE_CTX*) { return is_trusted; });
        return SSL_CLIENT_HELLO_SUCCESS;
    };
    SSL_CTX_set_client_hello_cb(other, on_hello, state_.get());
}

Task TlsContext::prepare_renewal(const std::map<std::string, TlsSettings>& listeners) {
    std::vector<Task> swaps;
    for (const std::shared_ptr<State>& state : State::all()) {
        TlsSettings settings = state->settings();
        const auto named = listeners.find(settings.listener);
        settings = named != listeners.end() ? named->second : settings;
        try {
            swaps.emplace_back(
                [state, settings, native = state->build(settings)] { state->use(native, settings); });
        } catch (const BadInput& error) {
            if (named != listeners.end()) {
                throw;
            }
            // The new configuration has been checked, so it no longer names this file.
            log::debug("a certificate was not read again", {{"cause", error.what()}});
        }
    }
    return [swaps = std::move(swaps)] {
        for (const Task& swap : swaps) {
            swap();
        }
    };
}

std::map<std::string, Time> TlsContext::expiries() {
    std::map<std::string, Time> expiries;
    for (const std::shared_ptr<State>& state : State::all()) {
        const State::Native native = state->native();
        const X509* certificate = SSL_CTX_get0_certificate(native.get());
        std::tm end{};
        if (certificate != nullptr && ASN1_TIME_to_tm(X509_get0_notAfter(certificate), &end) == 1) {
            expiries[state->settings().certificate] = Time(std::chrono::seconds(timegm(&end)));
        }
    }
    return expiries;
}

std::shared_ptr<TlsContext> TlsContext::server(const TlsSettings& settings,
                                               const std::vector<std::string>& protocols) {
    return std::make_shared<TlsContext>(settings, true, protocols);
}

std::shared_ptr<TlsContext> TlsContext::client(const TlsSettings& settings,
                                               const std::vector<std::string>& protocols) {
    return std::make_shared<TlsContext>(settings, false, protocols);
}

}  // namespace haligate::net
