#include <filesystem>
#include <map>

#include <fmt/core.h>

#include "kit/paths.hpp"
#include "operations/upkeep.hpp"

namespace haligate::kit {
namespace {

namespace fs = std::filesystem;

/// Moves the listeners to free ports, alike in each text.
class Ports {
public:
    std::string moved(std::string text) {
        constexpr std::string_view host = "127.0.0.1:";
        for (std::size_t at = text.find(host); at != std::string::npos; at = text.find(host, at)) {
            at += host.size();
            text.replace(at, 4,
                         std::to_string(free_.try_emplace(text.substr(at, 4), free_port()).first->second));
        }
        return text;
    }

private:
    std::map<std::string, std::uint16_t> free_;
};

TEST(Init, TheCommandsThatItPrintsWork) {
    const TemporaryFolder parent;
    const std::string folder = parent.path() + "/Zoë's trial";
    const Outcome init = haligate({"init", folder});
    ASSERT_EQ(init.status, 0) << init.err;
    Ports ports;
    write_file(folder + "/haligate.toml", ports.moved(read_file(folder + "/haligate.toml")));
    const std::string printed = ports.moved(init.out);
    std::vector<std::string> commands;
    for (const std::string_view line : split(printed, "\n")) {
        if (line.starts_with("  ")) {
            commands.emplace_back(line);
        }
    }
    Process gateway({"bash", "-c", "exec " + commands.at(0)});
    gateway.await_output("\"}\n");
    const Outcome tried = run({"bash", "-ec", join({commands.begin() + 1, commands.end()}, "\n")});
    EXPECT_EQ(tried.status, 0) << tried.err;
    for (const char* face : {"e2", "mlp", "held"}) {
        EXPECT_TRUE(
            contains(tried.out, fmt::format(R"(haligate_answers_total{{face="{}",level="DL2"}} 1)", face)));
    }

    const json::Value ready = json::parse(gateway.out());
    const std::string ca = folder + "/ca.pem";
    const std::string password(split(tried.out).back());
    const Outcome console = run({"curl", "-sSL", "--cacert", ca, "-b", "", "-d",
                                 "username=admin&password=" + password, ready["admin"].text() + "/login"});
    EXPECT_TRUE(contains(console.out, "Log out")) << console.err;

    const std::string sip_uri = json::parse(split(tried.out, "\n").at(0))["sip_uri"].text();
    EXPECT_TRUE(contains(haligate({"query", "sip", sip_uri, "--ca", ca, "--cert", folder + "/psap.pem",
                                   "--key", folder + "/psap.key"})
                             .out,
                         "Alder"));

    const std::string intake = ready["intake"].text() + "/v1/calls";
    EXPECT_THROW(net::fetch(intake, {}, {.tls = {.ca = ca}}), net::Unreachable);
    EXPECT_EQ(net::fetch(intake, {}, {.tls = {folder + "/psap.pem", folder + "/psap.key", ca}}).status, 401);
}

TEST(Init, SecretsAreFreshAndPrivateAndCertificatesAreStrictlyValid) {
    const TemporaryFolder parent;
    const fs::path one = parent.path() + "/one";
    const fs::path two = parent.path() + "/two";
    const Outcome init = haligate({"init", one});
    haligate({"init", two});
    EXPECT_EQ(fs::status(one).permissions(), fs::perms::owner_all);
    for (const char* secret : {"gateway.key", "network.key", "psap.key", "admin.password",
                               "prometheus.password", "psap.password"}) {
        EXPECT_EQ(fs::status(one / secret).permissions(), fs::perms::owner_read | fs::perms::owner_write)
            << secret;
        EXPECT_NE(read_file(one / secret), read_file(two / secret));
        EXPECT_FALSE(contains(init.out, trim(read_file(one / secret))));
    }
    const auto is_valid = [&](const char* purpose, const fs::path& certificate) {
        return run({"openssl", "verify", "-x509_strict", "-purpose", purpose, "-CAfile", one / "ca.pem",
                    certificate})
                   .status == 0;
    };
    EXPECT_TRUE(is_valid("sslserver", one / "gateway.pem"));
    EXPECT_TRUE(is_valid("sslclient", one / "psap.pem"));
    EXPECT_FALSE(is_valid("sslserver", one / "psap.pem"));
    EXPECT_FALSE(is_valid("sslclient", two / "psap.pem"));
}

TEST(Init, OverwritesNothingAndLeavesNothingHalfDone) {
    const TemporaryFolder folder;
    const std::string own = folder.write("psap.key", "mine");
    const Outcome outcome = haligate({"init", folder.path()});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_TRUE(contains(outcome.err, "psap.key exists already"));
    EXPECT_EQ(read_file(own), "mine");
    EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
    EXPECT_TRUE(contains(haligate({"init", own}).err, "cannot make the folder"));
}

}  // namespace
}  // namespace haligate::kit
