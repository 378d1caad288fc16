#include <gtest/gtest.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/process.hpp"
#include "kit/raw_socket.hpp"
#include "manage/http/server.hpp"

namespace haligate::manage {
namespace {

net::HttpResponse echo(const net::HttpRequest& request) {
    if (request.path() == "/fail") {
        throw std::runtime_error("a secret cause");
    }
    return {200, "text/plain", request.body + join(request.peer->certificate_names, ",")};
}

std::optional<net::HttpResponse> screen(const net::HttpRequest& request) {
    return request.path() == "/closed" ? std::optional(net::HttpResponse{403}) : std::nullopt;
}

struct Echo {
    explicit Echo(std::optional<net::TlsSettings> tls = {}, std::size_t most_connections = 8)
        : is_secure(tls.has_value()),
          server({.tls = std::move(tls), .most_connections = most_connections}, {echo, screen, 100}) {
        server.start();
    }

    /// The body and then the status, by curl.
    std::string ask(const std::string& path, std::vector<std::string> options = {}) const {
        options.insert(options.begin(),
                       {"curl", "-s", "--noproxy", "*", "-w", "%{http_code}",
                        (is_secure ? "https://" : "http://") + server.endpoint().text() + path});
        return kit::run(options).out;
    }

    bool is_secure;
    HttpServer server;
};

TEST(ManagementServer, BoundsBodiesHoweverTheyAreSent) {
    const Echo echo;
    const std::string chunked = "Transfer-Encoding: chunked";
    EXPECT_EQ(echo.ask("/", {"-d", "abc"}), "abc200");
    EXPECT_EQ(echo.ask("/", {"-d", "abc", "-H", chunked}), "abc200");
    EXPECT_EQ(echo.ask("/", {"-X", "POST"}), "200");
    EXPECT_TRUE(echo.ask("/", {"-d", std::string(101, 'x')}).ends_with("413"));
    EXPECT_TRUE(echo.ask("/", {"-d", std::string(101, 'x'), "-H", chunked}).ends_with("413"));
    EXPECT_EQ(echo.ask("/closed", {"-d", "abc"}), "403");
}

TEST(ManagementServer, KeepsAHandlersFaultToItself) {
    const std::string answer = Echo().ask("/fail");
    EXPECT_TRUE(answer.ends_with("500"));
    EXPECT_FALSE(kit::contains(answer, "secret"));
}

TEST(ManagementServer, DoesNotShareItsPort) {
    const Echo echo;
    EXPECT_THROW(HttpServer({.endpoint = echo.server.endpoint()}, {}), BadInput);
    EXPECT_NE(HttpServer({.endpoint = echo.server.endpoint(), .or_any_port = true}, {}).endpoint(),
              echo.server.endpoint());
}

TEST(ManagementServer, DisplacesAnIdleConnectionWhenFull) {
    const Echo echo({}, 1);
    kit::RawSocket idle(echo.server.endpoint().text());
    idle.send("POST / HT");
    EXPECT_TRUE(kit::eventually([&] { return echo.ask("/", {"-m", "1.5"}) == "200"; }));
}

TEST(ManagementServer, AdmitsOnlyTrustedCertificates) {
    const kit::Certificates certificates;
    const Echo echo(certificates.server);
    const auto ask_as = [&](const net::TlsSettings& client) {
        return echo.ask("/", {"--cacert", client.ca, "--cert", client.certificate, "--key", client.key});
    };
    EXPECT_EQ(ask_as(certificates.stranger), "000");
    EXPECT_EQ(echo.ask("/", {"--cacert", certificates.client.ca}), "000");
    EXPECT_EQ(ask_as(certificates.client), "psap.example.test200");
}

}  // namespace
}  // namespace haligate::manage
