#include <future>
#include <map>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "kit/certificates.hpp"
#include "kit/checks.hpp"
#include "kit/requests.hpp"
#include "kit/running_gateway.hpp"
#include "lab/core/mme.hpp"
#include "net/tls_session.hpp"

namespace haligate::kit {
namespace {

const Certificates& certificates() {
    static const Certificates made;
    return made;
}

struct Visitor {
    net::TlsSettings tls;
    /// On E2 and SLg, which have none, any but the right one stands for a wrong id.
    std::string password = "right";
};

/// Lab listeners, all with TLS, that know one client by both its certificate and its password.
std::string strict_config() {
    const std::string client = "certificate = 'psap.example.test'";
    const std::string with_password = "id = 'psap', password = 'right', " + client;
    std::string config = fmt::format("neam.user = [{{ {}, owners = ['LAB'] }}]\n", with_password);
    for (const char* face : {"mlp", "held", "intake", "nq", "admin", "namf", "aml"}) {
        config += fmt::format("{}.client = [{{ {} }}]\n", face, with_password);
    }
    config += fmt::format(
        "e2.client = [{{ id = 'right', {0} }}]\nslg.client = [{{ id = 'right.example.test', {0} }}]\n",
        client);
    for (const char* face :
         {"e2", "mlp", "held", "intake", "nq", "np", "portal", "admin", "slg", "namf", "aml"}) {
        config += fmt::format("{}.tls = {}\n", face, Certificates::toml(certificates().server));
    }
    return config;
}

class EveryListener : public testing::TestWithParam<std::string> {
protected:
    static std::vector<std::string> with_identity(std::vector<std::string> command,
                                                  const net::TlsSettings& tls) {
        if (!tls.certificate.empty()) {
            command.insert(command.end(), {"--cert", tls.certificate, "--key", tls.key});
        }
        return command;
    }

    /// The body and then the status.
    std::string curl(const Visitor& visitor, const std::string& path, const std::string& body = "") const {
        std::vector<std::string> command{"curl",          "-s",       "--noproxy",    "*",           "-w",
                                         " %{http_code}", "--cacert", visitor.tls.ca, address + path};
        if (!visitor.password.empty()) {
            command.insert(command.end(), {"-u", "psap:" + visitor.password});
        }
        if (!body.empty()) {
            command.insert(command.end(), {"--data-binary", body});
        }
        return run(with_identity(command, visitor.tls)).out;
    }

    bool serves_ali(const Visitor& visitor) const {
        const std::string id = visitor.password.empty() ? "LAB" : visitor.password;
        return haligate(with_identity({"query", "e2", address, "--type", "heartbeat", "--id", id, "--ca",
                                       visitor.tls.ca},
                                      visitor.tls))
                   .status == 0;
    }

    bool serves_mme(const Visitor& visitor) const {
        return error_of([&] {
                   const lab::Mme mme(
                       {{net::Endpoint::parse(address), net::TlsContext::client(visitor.tls), patience},
                        {visitor.password + ".example.test", "example.test"}});
               })
            .empty();
    }

    bool serves(const Visitor& visitor) const {
        const std::string& face = GetParam();
        if (face == "e2" || face == "slg") {
            return face == "e2" ? serves_ali(visitor) : serves_mme(visitor);
        }
        struct Exchange {
            std::string path;
            std::string body;
            /// What only a client that is let in gets to see.
            std::string sign;
        };
        const std::map<std::string, Exchange> exchanges{
            {"mlp",
             {"/",
              fmt::format(
                  "<svc_init ver='3.2.0'><hdr ver='3.2.0'><client><id>psap</id><pwd>{}</pwd></client></hdr>"
                  "<eme_lir ver='3.2.0'><msids><msid>12025550123</msid></msids></eme_lir></svc_init>",
                  visitor.password),
              "UNKNOWN SUBSCRIBER"}},
            {"held", {"/", "", " 404"}},
            {"intake", {"/v1/calls", call_json(1), " 201"}},
            {"nq", {"/GetAddress/A0-12-34-56-78-90", "", "notLocatable"}},
            {"np", {"/", "<QUERY-REQUEST><OWNER>LAB</OWNER></QUERY-REQUEST>", " 200"}},
            {"portal", {"/login", "username=psap&password=" + visitor.password, " 303"}},
            {"admin", {"/metrics", "", "haligate_live_calls"}},
            {"namf",
             {"/", R"({"locationEvent": "EMERGENCY_CALL_RELEASE", "gpsi": "msisdn-12025550123"})", " 204"}},
            {"aml", {"/", "v=1&device_number=%2B12025550123", " 200"}}};
        const Exchange& exchange = exchanges.at(face);
        return contains(curl(visitor, exchange.path, exchange.body), exchange.sign);
    }

    Outcome handshake(const net::TlsSettings& tls, const std::string& version,
                      const std::string& ciphers = "ALL") const {
        return run(with_identity({"openssl", "s_client", "-msg", version, "-cipher", ciphers + ":@SECLEVEL=0",
                                  "-connect", "127.0.0.1" + address.substr(address.rfind(':'))},
                                 tls));
    }

    const RunningGateway gateway{{strict_config()}};
    const std::string address = gateway.address(GetParam());
};

TEST_P(EveryListener, LetsInOnlyItsClientAndOnlyByModernTls) {
    const Certificates& tls = certificates();
    const net::TlsSettings anonymous{.ca = tls.client.ca};
    EXPECT_FALSE(serves({tls.client, "wrong"}));
    EXPECT_FALSE(serves({tls.client, ""}));
    EXPECT_FALSE(serves({tls.server})) << "trusted, but with another name";
    EXPECT_FALSE(serves({tls.stranger})) << "with the right name, but not trusted";
    EXPECT_FALSE(serves({anonymous}));
    EXPECT_TRUE(serves({tls.client}));

    EXPECT_EQ(handshake(tls.client, "-tls1_2").status, 0);
    EXPECT_TRUE(contains(handshake(tls.stranger, "-tls1_2").err, "alert unknown ca"));
    EXPECT_TRUE(contains(handshake(anonymous, "-tls1_2").err, "alert handshake failure"));
    EXPECT_TRUE(
        contains(handshake(tls.client, "-tls1_2", "ECDHE-ECDSA-AES128-SHA").err, "alert handshake failure"));
    const Outcome old = handshake(tls.client, "-tls1_1");
    EXPECT_TRUE(contains(old.out, ">>> TLS 1.1, Handshake")) << "the client did offer it";
    EXPECT_TRUE(contains(old.err, "alert protocol version"));
}

INSTANTIATE_TEST_SUITE_P(Tls, EveryListener,
                         testing::Values("e2", "mlp", "held", "intake", "nq", "np", "portal", "admin", "slg",
                                         "namf", "aml"),
                         [](const auto& row) { return row.param; });

/// Servers with one certificate, each of which tells whether its first client went through with the
/// handshake.
class Witnesses {
public:
    explicit Witnesses(const net::TlsSettings& identity)
        : context_(net::TlsContext::server({identity.certificate, identity.key}, {"h2", "http/1.1"})) {}

    /// "127.0.0.1:port"
    std::string add(const std::string& link) {
        auto listener = std::make_unique<RawListener>();
        std::string address = listener->address();
        outcomes_[link] = std::async(std::launch::async, [this, listener = std::move(listener)]() mutable {
            return is_trusted_by(*std::exchange(listener, nullptr)->accept());
        });
        return address;
    }

    void expect_each(bool is_trusted) {
        for (auto& [link, outcome] : outcomes_) {
            SCOPED_TRACE(link);
            EXPECT_NO_THROW(EXPECT_EQ(outcome.get(), is_trusted));
        }
    }

private:
    bool is_trusted_by(RawSocket& client) const {
        net::TlsSession session(context_, "");
        try {
            while (!session.is_established()) {
                const std::string byte = client.receive(1);
                if (byte.empty()) {
                    throw std::runtime_error("the client left without a verdict");
                }
                session.receive(byte);
                std::string reply;
                session.drain(reply);
                error_of([&] { client.send(reply); });
            }
        } catch (const BadInput& error) {
            EXPECT_TRUE(contains(error.what(), "alert"));
        }
        return session.is_established();
    }

    std::shared_ptr<net::TlsContext> context_;
    std::map<std::string, std::future<bool>> outcomes_;
};

/// With true the servers' certificate bears their address. With false it is as well trusted, but does not.
class OutgoingTls : public testing::TestWithParam<bool> {
protected:
    void TearDown() override { servers.expect_each(GetParam()); }

    const std::string ca = certificates().client.ca;
    Witnesses servers{GetParam() ? certificates().server : certificates().client};
    std::optional<RunningGateway> gateway;
};

TEST_P(OutgoingTls, EveryLinkChecksTheServersName) {
    const std::string tls = fmt::format("tls = {{ ca = '{}' }}", ca);
    const auto url = [&](const std::string& link) {
        return fmt::format("url = 'https://{}/', {}", servers.add(link), tls);
    };
    const auto address = [&](const std::string& link) {
        return fmt::format("address = '{}', {}", servers.add(link), tls);
    };
    std::string config = fmt::format("nead.els_{}\nnead.remote = {{ {} }}\n", tls, url("remote NEAD"));
    config += fmt::format(
        "l0.server = [{{ id = 'a', protocol = 'mlp', user = 'u', password = 'p', {} }}, {{ id = 'b', "
        "protocol = 'held', {} }},"
        "{{ id = 'c', protocol = 'e2', esme_id = 'LAB', {} }}]\n",
        url("L0 by MLP"), url("L0 by HELD"), address("L0 by E2"));
    config += fmt::format("routing.lost = {{ {} }}\nvalidation.lost = {{ {} }}\n", url("LoST routing"),
                          url("LoST validation"));
    config +=
        fmt::format("mlp.client = [{{ id = 'psap', password = 'p', push = {{ {} }} }}]\n", url("emerep"));
    config +=
        fmt::format("aml.smsc = [{{ id = 's', system_id = 's', password = 'p', {} }}]\n", address("SMPP"));
    config += fmt::format("aml.forward = [{{ mcc = '208', {} }}]\n", url("AML forwarding"));
    config += fmt::format("slg.client = [{{ id = 'mme.example.test', from = '127.0.0.1', {} }}]\n",
                          address("Diameter"));
    config += fmt::format("namf.client = [{{ id = 'amf', from = '127.0.0.1', {} }}]\n", url("AMF"));
    gateway.emplace(RunningGateway::Options{config});

    const auto post = [&](const std::string& face, const std::string& body) {
        net::HttpRequest request = net::post("application/octet-stream", body);
        request.authorise("lab", "lab");
        EXPECT_EQ(net::fetch(gateway->address(face), request).status / 100, 2) << face;
    };
    const auto provision = [&](const std::string& mac, const std::string& place) {
        post("np", fmt::format("<ADD-REQUEST><OWNER>LAB</OWNER><MAC-INFO><IDENTITY><MAC>{}</MAC></"
                               "IDENTITY>{}</MAC-INFO></ADD-REQUEST>",
                               mac, place));
    };
    provision("E0-00-00-00-00-01", fmt::format("<URI>https://{}/</URI><CMA>003</CMA>", servers.add("ELS")));
    provision("A0-00-00-00-00-01", "<CIVIC-ADDRESS>5 Alder Rd, Elmford IL</CIVIC-ADDRESS>");
    gateway->open_call(call_json(1));
    gateway->open_call(call_json(2, false));
    gateway->open_call(R"({"msisdn": "12025550103", "location": {"scan": [
        {"mac": "E0-00-00-00-00-01", "rssi": -50}, {"mac": "A0-00-00-00-00-02", "rssi": -50}]}})");
    post("namf", R"({"locationEvent": "EMERGENCY_CALL_ORIGINATION", "supi": "imsi-001010123456789"})");
    post("aml",
         "v=1&device_number=%2B33700900123&cell_network_mcc=208&cell_network_mnc=01&location_latitude=48&"
         "location_longitude=-0.5&location_accuracy=12");
}

TEST_P(OutgoingTls, EveryQueryCommandChecksTheServersName) {
    for (const std::string face : {"e2", "mlp", "held", "nq"}) {
        const std::string server = (face == "e2" ? "" : "https://") + servers.add(face);
        haligate(
            {"query", face, server, face == "nq" ? "A0-12-34-56-78-90" : "--msisdn=12025550123", "--ca", ca});
    }
}

INSTANTIATE_TEST_SUITE_P(Tls, OutgoingTls, testing::Bool(),
                         [](const auto& row) { return row.param ? "right_name" : "wrong_name"; });

}  // namespace
}  // namespace haligate::kit
