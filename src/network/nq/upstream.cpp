#include "network/nq/upstream.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "net/listen_settings.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

constexpr std::size_t longest_answer = 65'536;

Duration read_timeout(const settings::Table& table, std::string_view key, Duration fallback) {
    const Duration timeout = table.duration(key, fallback);
    if (timeout <= Duration::zero() || timeout > std::chrono::seconds(60)) {
        table.fail(key, "expected more than zero, and at most a minute");
    }
    return timeout;
}

UpstreamSettings::Login read_login(const settings::Table& table) {
    UpstreamSettings::Login login{table.text("id", ""), table.secret("password")};
    if (login.id.empty() != login.password.empty()) {
        table.fail(login.id.empty() ? "id" : "password", "set both id and password, or neither");
    }
    return login;
}

}  // namespace

UpstreamSettings UpstreamSettings::read(const settings::Table& nead) {
    UpstreamSettings s{.els_hosts = nead::ElsHosts::read(nead)};
    for (const settings::Table& table : nead.tables("els_login")) {
        const std::string host = table.text("host");
        const Login login = read_login(table);
        try {
            s.els_logins.emplace_back(nead::ElsHosts({host}), login);
        } catch (const BadInput& error) {
            table.fail("host", error.what());
        }
    }
    if (nead.has("els_tls")) {
        s.els_tls = net::TlsSettings::read(nead.table("els_tls"), false);
    }
    s.els_timeout = read_timeout(nead, "els_timeout", s.els_timeout);
    s.timeout = read_timeout(nead, "timeout", s.timeout);
    if (nead.has("remote")) {
        const settings::Table remote = nead.table("remote");
        s.nead_url = net::read_url(remote, "url");
        s.nead_login = read_login(remote);
        if (remote.has("tls")) {
            s.nead_tls = net::TlsSettings::read(remote.table("tls"), false);
        }
    }
    return s;
}

Upstream::Reach::Reach(UpstreamSettings given, net::EventLoop& loop)
    : settings(std::move(given)),
      els_client(new net::HttpClient(loop, {.tls = settings.els_tls, .longest_body = longest_answer})),
      nead_client(new net::HttpClient(
          loop, {.tls = settings.nead_tls, .most_requests = 65'536, .longest_body = longest_answer})) {}

Upstream::Upstream(UpstreamSettings settings, net::EventLoop& loop, Alarms& alarms)
    : loop_(loop), alarms_(alarms), reach_(Reach(std::move(settings), loop)) {}

Task Upstream::prepare(UpstreamSettings settings) {
    return [this, next = std::make_shared<Reach>(std::move(settings), loop_)] {
        reach_.replace(next);
        // Nothing else would clear the alarm of an ELS that is no longer asked. One that still fails raises
        // it again.
        for (const Alarm& alarm : alarms_.active()) {
            if (alarm.id.starts_with("els.")) {
                alarms_.clear(alarm.id);
            }
        }
    };
}

void Upstream::ask_els(const nead::ReferencePoint& point, const nq::Query& query, Answered done) {
    const Reach& reach = *reach_;
    // The operator may have withdrawn the host since the point was provisioned.
    if (const auto refusal = reach.settings.els_hosts.refusal(point.els_uri)) {
        log::warning("did not ask an ELS", {{"cause", *refusal}});
        done({.error = {"generalLisError", "The ELS of this reference point is not an approved one."}});
        return;
    }
    const net::Url url = reach.settings.els_hosts.approve(point.els_uri);
    const auto login = std::ranges::find_if(
        reach.settings.els_logins, [&](const auto& entry) { return entry.first.allows(point.els_uri); });
    get({"ELS", "els." + url.endpoint.text(), *reach.els_client, url,
         login == reach.settings.els_logins.end() ? UpstreamSettings::Login() : login->second,
         reach.settings.els_timeout},
        query, {.headers = {{"via", fmt::format("2 {}", na_mark)}}},
        [radio = point.radio, done = std::move(done)](nq::Answer answer) {
            if (answer.candidate) {
                answer.candidate->from_els = true;
                answer.candidate->radio = radio;
            }
            done(std::move(answer));
        });
}

void Upstream::ask(const Question& question, Done done) {
    const nq::Query query{question.point.mac, question.ue_mac, question.corr_id};
    Answered as_point = [point = question.point, done = std::move(done)](nq::Answer answer) mutable {
        if (!answer.candidate) {
            done(std::nullopt);
            return;
        }
        point.civic = std::move(answer.candidate->civic);
        point.geocode = answer.candidate->geocode;
        done(nead::Candidate{std::move(point), answer.candidate->from_els});
    };
    const Reach& reach = *reach_;
    if (!question.point.els_uri.empty()) {
        ask_els(question.point, query, std::move(as_point));
    } else if (reach.settings.nead_url) {
        get({"remote NEAD", "nead.remote", *reach.nead_client, *reach.settings.nead_url,
             reach.settings.nead_login, reach.settings.timeout},
            query, {}, std::move(as_point));
    } else {
        as_point({});  // a reload has just removed the remote NEAD
    }
}

void Upstream::get(Server server, const nq::Query& query, net::HttpRequest request, Answered done) {
    request.headers.emplace_back("accept", held::media_type);
    if (!server.login.id.empty()) {
        request.authorise(server.login.id, server.login.password);
    }
    server.url.target = nq::write_target(server.url.target, query);
    server.client.send(server.url, std::move(request), server.timeout,
                       [this, server, done = std::move(done)](const net::HttpResult& result) {
                           done(read(server, result));
                       });
}

nq::Answer Upstream::read(const Server& server, const net::HttpResult& result) {
    std::string cause = result.failure;
    if (result.response && result.response->status != 200) {
        cause = fmt::format("it answered HTTP {}", result.response->status);
    } else if (result.response) {
        try {
            Losses losses;
            nq::Answer answer = nq::read_answer(result.response->body, losses);
            alarms_.clear(server.alarm_id);
            return answer;
        } catch (const BadInput& error) {
            cause = fmt::format("its answer cannot be read: {}", error.what());
        }
    }
    alarms_.raise({server.alarm_id,
                   fmt::format("The {} at {} failed: {}", server.kind, server.url.endpoint.text(), cause),
                   "The reference points that it holds give no address.",
                   "Check the way to it and our credentials, or call its operator."});
    if (result.timed_out) {
        return {.error = {"timeout", fmt::format("The {} did not answer in time.", server.kind)}};
    }
    return {.error = {"generalLisError", fmt::format("The {} gave no usable answer.", server.kind)}};
}

}  // namespace haligate::network
