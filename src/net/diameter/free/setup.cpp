#include "net/diameter/free/setup.hpp"

#include <array>
#include <system_error>

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "net/diameter/free/sockets.hpp"

namespace haligate::net::free_diameter {
namespace {

/// A connection that sends no CER holds one of these for 20 s. The library's own default is 5.
constexpr int greeting_threads = 128;
/// RFC 6733's Tc. The library adds or takes up to 2 s.
constexpr int redial_seconds = 3;
/// What TlsContext allows.
constexpr const char* ciphers =
    "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-KX-ALL:+ECDHE-ECDSA:+ECDHE-RSA:-CIPHER-ALL:+AES-256-GCM:"
    "+AES-128-GCM:+CHACHA20-POLY1305:%SERVER_PRECEDENCE";

void require_tls(int status, std::string_view file) {
    if (status < 0) {
        throw BadInput(fmt::format("GnuTLS cannot use {}: {}", file, gnutls_strerror(status)));
    }
}

int verify_chain(gnutls_session_t session) {
    unsigned faults = 0;
    return gnutls_certificate_verify_peers2(session, &faults) == 0 && faults == 0
               ? 0
               : GNUTLS_E_CERTIFICATE_ERROR;
}

/// Not through the library's file, which would spend seconds on Diffie-Hellman parameters that no cipher of
/// ours uses, and would want each certificate to bear a Diameter identity.
void use_credentials(const TlsSettings& tls) {
    auto& security = fd_g_config->cnf_sec_data;
    if (!tls.certificate.empty()) {
        const std::string& key = tls.key.empty() ? tls.certificate : tls.key;
        require_tls(gnutls_certificate_set_x509_key_file(security.credentials, tls.certificate.c_str(),
                                                         key.c_str(), GNUTLS_X509_FMT_PEM),
                    tls.certificate);
    }
    require_tls(tls.ca.empty() ? gnutls_certificate_set_x509_system_trust(security.credentials)
                               : gnutls_certificate_set_x509_trust_file(security.credentials, tls.ca.c_str(),
                                                                        GNUTLS_X509_FMT_PEM),
                tls.ca.empty() ? "the system's authorities" : tls.ca);
    require_tls(gnutls_priority_init(&security.prio_cache, ciphers, nullptr), "our ciphers");
    gnutls_certificate_set_verify_function(security.credentials, verify_chain);
    security.tls_disabled = 0;
}

void add_endpoint(fd_list& list, const Endpoint& endpoint) {
    Address address = Address::of(endpoint).value();
    // Without the last flag a loopback address is silently dropped, and an empty list means every address.
    require(fd_ep_add_merge(&list, address.native(), address.size, EP_FL_CONF | EP_ACCEPTALL),
            "take an address");
}

void listen_on(const ListenSettings& listener) {
    (listener.tls ? fd_g_config->cnf_port_tls : fd_g_config->cnf_port) = listener.endpoint.port;
    if (Address address = Address::of(listener.endpoint).value(); address.is_wildcard()) {
        fd_g_config->cnf_flags.no_ip6 = address.storage.ss_family == AF_INET ? 1 : 0;
    } else {
        add_endpoint(fd_g_config->cnf_endpoints, listener.endpoint);
    }
}

template <typename Data>
dict_object* define(dict_object_type type, Data data, dict_object* parent = nullptr) {
    dict_object* defined = nullptr;
    require(fd_dict_new(fd_g_config->cnf_dict, type, &data, parent, &defined), "extend its dictionary");
    return defined;
}

void support(std::uint32_t application_id) {
    // The library copies names, but asks for them as mutable text.
    std::array names{std::string("3GPP"), std::string("Ours"), std::string("Husk"),
                     std::string("Husk-Answer")};
    dict_object* vendor = define(DICT_VENDOR, dict_vendor_data{diameter::vendor_3gpp, names[0].data()});
    dict_object* application =
        define(DICT_APPLICATION, dict_application_data{application_id, names[1].data()}, vendor);
    define(DICT_COMMAND, dict_cmd_data{husk_command, names[2].data(), CMD_FLAG_REQUEST, CMD_FLAG_REQUEST});
    define(DICT_COMMAND, dict_cmd_data{husk_command, names[3].data(), CMD_FLAG_REQUEST, 0});
    require(fd_disp_app_support(application, vendor, 1, 0), "offer the application");
}

void dial(const DiameterPeer& peer) {
    std::string host = peer.origin.host;
    peer_info info{.pi_diamid = host.data()};
    info.config.pic_flags.sec = peer.dial->tls ? PI_SEC_DEFAULT : PI_SEC_NONE;
    info.config.pic_flags.persist = PI_PRST_ALWAYS;
    info.config.pic_port = peer.dial->endpoint.port;
    fd_list_init(&info.pi_endpoints, nullptr);
    add_endpoint(info.pi_endpoints, peer.dial->endpoint);
    require(fd_peer_add(&info, "configuration", nullptr, nullptr), "add the peer " + host);
}

}  // namespace

void require(int status, std::string_view step) {
    if (status != 0) {
        throw BadInput(
            fmt::format("freeDiameter could not {}: {}", step, std::generic_category().message(status)));
    }
}

void configure(const DiameterSettings& node, const FreeDiameterSettings& own) {
    const TemporaryFolder folder;
    // The library keeps the pointer.
    static std::string file;
    file =
        folder.write("freediameter.conf",
                     fmt::format(R"(Identity = "{}"; Realm = "{}"; Port = 0; SecPort = 0; NoRelay; {}; )"
                                 "ThreadsPerServer = {}; AppServThreads = 1; TcTimer = {}; TwTimer = {};\n",
                                 node.own.host, node.own.realm, own.listener.is_sctp ? "No_TCP" : "No_SCTP",
                                 greeting_threads, redial_seconds,
                                 std::chrono::duration_cast<std::chrono::seconds>(node.watchdog).count()));
    require(fd_core_parseconf(file.c_str()), "read its settings");
    if (own.credentials) {
        use_credentials(*own.credentials);
    }
    listen_on(own.listener);
    support(node.application);
    for (const DiameterPeer& peer : node.peers) {
        if (peer.dial) {
            dial(peer);
        }
    }
}

std::vector<std::string> certificate_names(const peer_info& peer) {
    std::vector<std::string> names;
    gnutls_x509_crt_t certificate = nullptr;
    if (peer.runtime.pir_cert_list_size == 0 || gnutls_x509_crt_init(&certificate) < 0) {
        return names;
    }
    std::array<char, 1024> name{};
    std::size_t size = name.size();
    int kind = gnutls_x509_crt_import(certificate, peer.runtime.pir_cert_list, GNUTLS_X509_FMT_DER);
    if (kind >= 0 && gnutls_x509_crt_get_dn_by_oid(certificate, GNUTLS_OID_X520_COMMON_NAME, 0, 0,
                                                   name.data(), &size) == 0) {
        names.emplace_back(name.data(), size);
    }
    for (unsigned index = 0; kind >= 0; ++index) {
        size = name.size();
        kind = gnutls_x509_crt_get_subject_alt_name(certificate, index, name.data(), &size, nullptr);
        std::array<char, INET6_ADDRSTRLEN> address{};
        if (kind == GNUTLS_SAN_DNSNAME || kind == GNUTLS_SAN_URI) {
            names.emplace_back(name.data(), size);
        } else if (kind == GNUTLS_SAN_IPADDRESS && inet_ntop(size == 4 ? AF_INET : AF_INET6, name.data(),
                                                             address.data(), address.size()) != nullptr) {
            names.emplace_back(address.data());
        }
    }
    gnutls_x509_crt_deinit(certificate);
    return names;
}

}  // namespace haligate::net::free_diameter
