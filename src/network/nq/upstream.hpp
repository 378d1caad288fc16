#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "haligate/codec/nq.hpp"
#include "nead/els_hosts.hpp"
#include "nead/selection/finder.hpp"
#include "net/http/client.hpp"
#include "support/alarms.hpp"
#include "support/live.hpp"

namespace haligate::network {

struct UpstreamSettings {
    /// For HTTP Basic, if there is an id.
    struct Login {
        std::string id;
        std::string password;
    };

    nead::ElsHosts els_hosts;
    std::vector<std::pair<nead::ElsHosts, Login>> els_logins;
    net::TlsSettings els_tls;
    Duration els_timeout = std::chrono::seconds(2);

    std::optional<net::Url> nead_url;
    Login nead_login;
    net::TlsSettings nead_tls;
    /// Longer than an ELS's, because the remote NEAD may have to ask one.
    Duration timeout = std::chrono::seconds(3);

    static UpstreamSettings read(const settings::Table& nead);
};

/// Asks External Location Servers over Na, and a remote NEAD over Nq. Any thread may use it.
class Upstream final : public nead::RemoteLookup {
public:
    using Answered = std::function<void(nq::Answer)>;

    /// In the Via header of each Na query, so that a URI which leads back to a NEAD cannot start a loop.
    static constexpr std::string_view na_mark = "haligate-na";

    Upstream(UpstreamSettings settings, net::EventLoop& loop, Alarms& alarms);

    /// The first phase of a reload. The task puts these settings in force.
    Task prepare(UpstreamSettings settings);

    /// Whatever the ELS does, the answer is one that Nq may give. It comes once, on any thread.
    void ask_els(const nead::ReferencePoint& point, const nq::Query& query, Answered done);

    bool has_remote_nead() const override { return reach_->settings.nead_url.has_value(); }
    void ask(const Question& question, Done done) override;

private:
    struct Server {
        /// "ELS" or "remote NEAD".
        std::string_view kind;
        std::string alarm_id;
        net::HttpClient& client;
        net::Url url;
        UpstreamSettings::Login login;
        Duration timeout;
    };

    struct Reach {
        Reach(UpstreamSettings given, net::EventLoop& loop);

        UpstreamSettings settings;
        std::unique_ptr<net::HttpClient> els_client;
        std::unique_ptr<net::HttpClient> nead_client;
    };

    void get(Server server, const nq::Query& query, net::HttpRequest request, Answered done);
    nq::Answer read(const Server& server, const net::HttpResult& result);

    net::EventLoop& loop_;
    Alarms& alarms_;
    Live<Reach> reach_;
};

}  // namespace haligate::network
