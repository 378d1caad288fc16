#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/held.hpp"
#include "haligate/codec/mlp.hpp"
#include "net/http/client.hpp"
#include "net/http/fetch.hpp"
#include "net/listen_settings.hpp"
#include "network/l0/server.hpp"

namespace haligate::network {
namespace {

using calls::Failure;
using calls::Want;

/// What MLP and HELD share: one POST, and one XML document back.
class HttpServer : public L0Server {
public:
    HttpServer(const settings::Table& table, const L0Context& context)
        : user_(table.text("user", "")),
          password_(table.secret("password")),
          url_(net::read_url(table, "url")),
          client_(
              context.loop,
              // Without ALPN to ask by, HTTP/2's preface would only confuse an ordinary server.
              {.version = url_.is_secure ? net::HttpClient::Version::any : net::HttpClient::Version::http1,
               .tls = net::TlsSettings::read(table.table("tls"), false),
               // Each fresh fix holds a connection for many seconds.
               .most_http1_connections = 2048}) {
        if (table.has("tls") && !url_.is_secure) {
            table.fail("tls", "the url is not https");
        }
    }

    void ask(const L0Question& question, Done done) final {
        client_.send(url_, write(question), question.timeout,
                     [this, question, done = std::move(done)](const net::HttpResult& http) {
                         done(http.response
                                  ? interpret(*http.response, question)
                                  : L0Answer::fault(http.timed_out ? Failure::timeout : Failure::system,
                                                    http.failure));
                     });
    }

    std::string address() const final { return url_.origin(); }

protected:
    virtual net::HttpRequest write(const L0Question& question) const = 0;
    /// Throws BadInput for a body that is not the protocol's.
    virtual L0Answer read(const std::string& body, const L0Question& question) const = 0;

    std::string user_;
    std::string password_;

private:
    L0Answer interpret(const net::HttpResponse& response, const L0Question& question) const {
        try {
            // Whatever the status: some servers send their protocol's errors with HTTP's.
            return read(response.body, question);
        } catch (const BadInput&) {
            const int status = response.status;
            return L0Answer::fault(status == 401 || status == 403   ? Failure::refused
                                   : status == 429 || status == 503 ? Failure::congestion
                                   : status == 504                  ? Failure::timeout
                                                                    : Failure::system,
                                   fmt::format("HTTP {} with no readable answer", status));
        }
    }

    net::Url url_;
    net::HttpClient client_;
};

L0Answer failure_of(mlp::Resid resid) {
    const int code = static_cast<int>(resid);
    const std::string cause = join({fmt::format("resid {}", code), std::string(mlp::slogan_of(resid))}, " ");
    constexpr int congestion_in_mobile_network = 102;
    constexpr int last_privacy_code = 204;
    switch (resid) {
        case mlp::Resid::unknown_subscriber:
            return {{.failure = Failure::unknown_subscriber}, cause};
        case mlp::Resid::absent_subscriber:
            return {{.failure = Failure::absent_subscriber}, cause};
        case mlp::Resid::ok:
        case mlp::Resid::position_method_failure:
        case mlp::Resid::qop_not_attainable:
            return {{.failure = Failure::positioning_failed}, cause};
        case mlp::Resid::congestion_in_location_server:
            return {{.failure = Failure::congestion}, cause};
        case mlp::Resid::unauthorized_application:
            return L0Answer::fault(Failure::refused, cause);
        default:
            break;
    }
    if (resid >= mlp::Resid::positioning_not_allowed && code <= last_privacy_code) {
        return {{.failure = Failure::refused}, cause};
    }
    return code == congestion_in_mobile_network ? L0Answer{{.failure = Failure::congestion}, cause}
                                                : L0Answer::fault(Failure::system, cause);
}

class MlpServer final : public HttpServer {
public:
    MlpServer(const settings::Table& table, const L0Context& context)
        : HttpServer(table, context), methods_(context.methods) {
        const std::optional<mlp::Version> version = mlp::version_named(table.text("version", "3.5.0"));
        if (!version) {
            table.fail("version", R"(expected a version from "3.0.0" to "3.5.0")");
        }
        if (user_.empty()) {
            table.fail("user", "expected the client id that this MLP server knows us by");
        }
        dialect_ = {.version = *version, .method_extension = table.flag("method_extension", false)};
    }

private:
    net::HttpRequest write(const L0Question& question) const override {
        mlp::Request request{.targets = {mlp::target_of(question.caller)}};
        request.quality.resp_timer = std::chrono::floor<std::chrono::seconds>(question.allowance());
        if (question.want == Want::fresh) {
            request.quality.resp_req = mlp::Delay::tolerant;
            request.loc_type = mlp::LocType::current_or_last;
        } else {
            request.loc_type = question.want == Want::initial ? mlp::LocType::initial : mlp::LocType::last;
        }
        // From 3.3 on, a server that is not asked for the address may leave it out.
        if (dialect_.version >= mlp::Version::v3_3) {
            request.geo_info = {mlp::PositionData::shape_and_civicloc};
        }
        return net::post(mlp::media_type, mlp::write_request(request, dialect_.version, {user_, password_}));
    }

    L0Answer read(const std::string& body, const L0Question& /*question*/) const override {
        Losses losses;
        mlp::Response response;
        try {
            response = mlp::read_response(mlp::read_envelope(body), dialect_, methods_, losses);
        } catch (const mlp::Result& unreadable) {
            throw BadInput(unreadable.add_info);
        }
        const mlp::Position position = response.positions.empty() ? mlp::Position{.error = response.error}
                                                                  : std::move(response.positions.front());
        L0Answer answer = position.location.has_place()
                              ? L0Answer{{position.location}}
                              : failure_of(position.error.value_or(mlp::Result()).resid);
        try {
            answer.result.caller = mlp::identities_of(position.target, losses);
        } catch (const mlp::Result&) {
            answer.result.caller = {};  // the exchange itself says whose answer it is
        }
        answer.result.message = mlp::without_passwords(body);
        answer.result.losses = std::move(losses);
        return answer;
    }

    const mapping::Methods& methods_;
    mlp::Dialect dialect_;
};

/// RFC 5985 clause 6.3.
L0Answer failure_of(const held::Error& error, bool is_forwarded) {
    const std::string cause = "HELD error " + quote(error.code);
    // locationUnknown covers an unknown device too, which is the likelier where no call was reported.
    if (error.code == "notLocatable" || (error.code == "locationUnknown" && is_forwarded)) {
        return {{.failure = Failure::unknown_subscriber}, cause};
    }
    if (error.code == "locationUnknown" || error.code == "cannotProvideLiType") {
        return {{.failure = Failure::positioning_failed}, cause};
    }
    if (error.code == "timeout") {
        return {{.failure = Failure::timeout}, cause};
    }
    return L0Answer::fault(error.code == "badIdentifier" ? Failure::refused : Failure::system, cause);
}

class HeldServer final : public HttpServer {
public:
    HeldServer(const settings::Table& table, const L0Context& context)
        : HttpServer(table, context), country_code_(context.country_code) {}

private:
    net::HttpRequest write(const L0Question& question) const override {
        Identities device = question.caller;
        for (std::string* number : {&device.msisdn, &device.esrk}) {
            // A tel URI must be global (RFC 3966 clause 5.1).
            *number = number->empty() ? "" : '+' + international_number(*number, country_code_);
        }
        net::HttpRequest request =
            net::post(held::media_type,
                      held::write_request(
                          {.response_time = question.want == Want::fresh ? question.allowance() : Duration(),
                           .types = {held::Type::geodetic, held::Type::civic},
                           .device = std::move(device)}));
        request.headers.emplace_back("accept", held::media_type);
        if (!password_.empty()) {
            request.authorise(user_, password_);
        }
        return request;
    }

    L0Answer read(const std::string& body, const L0Question& question) const override {
        Losses losses;
        held::Response response = held::read_response(body, losses);
        L0Answer answer{{.failure = Failure::positioning_failed}, "no location by value"};
        if (response.error) {
            answer = failure_of(*response.error, question.is_forwarded);
        } else if (response.document.location.has_place()) {
            answer = {{std::move(response.document.location)}};
        }
        answer.result.message = body;
        answer.result.losses = std::move(losses);
        return answer;
    }

    std::string country_code_;
};

}  // namespace

std::unique_ptr<L0Server> make_mlp_server(const settings::Table& table, const L0Context& context) {
    return std::make_unique<MlpServer>(table, context);
}

std::unique_ptr<L0Server> make_held_server(const settings::Table& table, const L0Context& context) {
    return std::make_unique<HeldServer>(table, context);
}

}  // namespace haligate::network
