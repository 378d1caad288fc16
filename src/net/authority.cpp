#include "net/authority.hpp"

#include <stdexcept>

#include <arpa/inet.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "haligate/base/text.hpp"
#include "support/crypto.hpp"

namespace haligate::net {
namespace {

using Extensions = std::vector<std::pair<int, std::string>>;

void require(bool has_worked) {
    if (!has_worked) {
        throw std::runtime_error("OpenSSL could not make a certificate");
    }
}

template <typename Write>
std::string pem_of(Write write) {
    const std::unique_ptr<BIO, decltype(&BIO_free)> memory(BIO_new(BIO_s_mem()), BIO_free);
    require(write(memory.get()) == 1);
    char* text = nullptr;
    const long size = BIO_get_mem_data(memory.get(), &text);
    return {text, static_cast<std::size_t>(size)};
}

std::string alternative_name(const std::string& name) {
    in6_addr address{};
    const bool is_address =
        inet_pton(AF_INET, name.c_str(), &address) == 1 || inet_pton(AF_INET6, name.c_str(), &address) == 1;
    return (is_address ? "IP:" : "DNS:") + name;
}

}  // namespace

/// A new key and its certificate.
struct TrialAuthority::Signed {
    /// Without an issuer it signs itself.
    Signed(const std::string& name, Duration lifetime, const Extensions& extensions, const Signed* issuer) {
        X509* const own = certificate.get();
        require(key != nullptr && own != nullptr);
        issuer = issuer != nullptr ? issuer : this;
        X509_set_version(own, X509_VERSION_3);
        ASN1_INTEGER_set_uint64(X509_get_serialNumber(own),
                                std::stoull(to_hex(random_bytes(8)), nullptr, 16));
        X509_gmtime_adj(X509_getm_notBefore(own), -3600);  // for a peer whose clock is behind
        X509_gmtime_adj(X509_getm_notAfter(own), std::chrono::floor<std::chrono::seconds>(lifetime).count());
        require(X509_NAME_add_entry_by_NID(X509_get_subject_name(own), NID_commonName, MBSTRING_UTF8,
                                           reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1,
                                           0) == 1);
        X509_set_issuer_name(own, X509_get_subject_name(issuer->certificate.get()));
        X509_set_pubkey(own, key.get());
        X509V3_CTX context{};
        X509V3_set_ctx(&context, issuer->certificate.get(), own, nullptr, nullptr, 0);
        for (const auto& [kind, value] : extensions) {
            const std::unique_ptr<X509_EXTENSION, decltype(&X509_EXTENSION_free)> extension(
                X509V3_EXT_conf_nid(nullptr, &context, kind, value.c_str()), X509_EXTENSION_free);
            require(extension != nullptr && X509_add_ext(own, extension.get(), -1) == 1);
        }
        require(X509_sign(own, issuer->key.get(), EVP_sha256()) > 0);
    }

    std::string certificate_pem() const {
        return pem_of([&](BIO* out) { return PEM_write_bio_X509(out, certificate.get()); });
    }

    std::string key_pem() const {
        return pem_of([&](BIO* out) {
            return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
        });
    }

    std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key{EVP_EC_gen("P-256"), EVP_PKEY_free};
    std::unique_ptr<X509, decltype(&X509_free)> certificate{X509_new(), X509_free};
};

TrialAuthority::TrialAuthority(Duration lifetime)
    : lifetime_(lifetime),
      own_(std::make_unique<Signed>("haligate trial authority " + to_hex(random_bytes(4)), lifetime,
                                    Extensions{{NID_basic_constraints, "critical,CA:TRUE,pathlen:0"},
                                               {NID_key_usage, "critical,keyCertSign"},
                                               {NID_subject_key_identifier, "hash"}},
                                    nullptr)) {}

TrialAuthority::~TrialAuthority() = default;

std::string TrialAuthority::certificate() const {
    return own_->certificate_pem();
}

TrialAuthority::Identity TrialAuthority::issue(Use use, const std::vector<std::string>& names) const {
    std::vector<std::string> alternatives;
    alternatives.reserve(names.size());
    for (const std::string& name : names) {
        alternatives.push_back(alternative_name(name));
    }
    // A SIP server also connects to its subscribers, with the same certificate.
    const Signed issued(names.at(0), lifetime_,
                        {{NID_basic_constraints, "critical,CA:FALSE"},
                         {NID_key_usage, "critical,digitalSignature"},
                         {NID_ext_key_usage, use == Use::server ? "serverAuth,clientAuth" : "clientAuth"},
                         {NID_authority_key_identifier, "keyid"},
                         {NID_subject_alt_name, join(alternatives, ",")}},
                        own_.get());
    return {issued.certificate_pem(), issued.key_pem()};
}

}  // namespace haligate::net
