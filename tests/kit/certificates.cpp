#include "kit/certificates.hpp"

#include <stdexcept>

#include <fmt/core.h>

#include "kit/process.hpp"

namespace haligate::kit {
namespace {

net::TlsSettings issue(const std::string& folder, const std::string& file, const std::string& name,
                       std::vector<std::string> extra) {
    net::TlsSettings made{fmt::format("{}/{}.pem", folder, file), fmt::format("{}/{}.key", folder, file),
                          folder + "/ca.pem"};
    extra.insert(extra.begin(),
                 {"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                  "-days", "2", "-subj", "/CN=" + name, "-keyout", made.key, "-out", made.certificate});
    if (const Outcome outcome = run(extra); outcome.status != 0) {
        throw std::runtime_error(outcome.err);
    }
    return made;
}

}  // namespace

Certificates::Certificates() {
    const net::TlsSettings ca = issue(folder.path(), "ca", "Test authority", {});
    const auto signed_for = [&](const std::string& names) {
        return std::vector<std::string>{
            "-CA",     ca.certificate,           "-CAkey", ca.key, "-addext", "basicConstraints=CA:FALSE",
            "-addext", "subjectAltName=" + names};
    };
    server = issue(folder.path(), "server", "localhost", signed_for("DNS:localhost,IP:127.0.0.1"));
    client = issue(folder.path(), "client", "psap.example.test", signed_for("DNS:psap.example.test"));
    stranger = issue(folder.path(), "stranger", "psap.example.test", {});
}

std::string Certificates::toml(const net::TlsSettings& settings) {
    return fmt::format(R"({{ certificate = "{}", key = "{}", ca = "{}" }})", settings.certificate,
                       settings.key, settings.ca);
}

}  // namespace haligate::kit
