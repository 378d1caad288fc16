#include "app/parts/mlp.hpp"

#include <algorithm>

#include "app/drain.hpp"
#include "app/parts/parts.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "network/emerep/emerep.hpp"
#include "psap/mlp/mlp_face.hpp"
#include "store/lines.hpp"

namespace haligate::app {
namespace {

using mlp::Resid;

net::HttpResponse document(int status, std::string body) {
    return net::HttpResponse::uncached(status, std::string(mlp::media_type) + "; charset=utf-8",
                                       std::move(body));
}

net::HttpResponse gem(int status, const mlp::Result& result, std::optional<mlp::Version> version = {}) {
    return document(status, mlp::write_gem(result, version.value_or(mlp::Dialect().version)));
}

/// A plain refusal's status and headers, with MLP's body.
net::HttpResponse as_gem(const net::HttpResponse& plain, Resid resid,
                         std::optional<mlp::Version> version = {}) {
    net::HttpResponse response = gem(plain.status, {resid, std::string(trim(plain.body))}, version);
    response.headers.insert(response.headers.end(), plain.headers.begin(), plain.headers.end());
    return response;
}

/// Nothing, once it has responded, if the body is not XML.
std::optional<mlp::Envelope> read_or_refuse(const net::HttpRequest& http, const net::Respond& respond) {
    try {
        return mlp::read_envelope(http.body);
    } catch (const BadInput& error) {
        respond(gem(400, {Resid::syntax_error, error.what()}));
        return std::nullopt;
    }
}

void take_report(Gateway& gateway, const network::Emerep& emerep, const net::Respond& respond) {
    const mlp::Version version = emerep.envelope.version.value_or(emerep.dialect.version);
    network::take_emerep(
        emerep, gateway.calls(), gateway.methods(),
        [respond, version](const std::optional<network::EmerepRefusal>& refusal) {
            respond(refusal ? gem(refusal->http_status, refusal->result, version) : net::HttpResponse());
        });
}

/// The `mlp` listener: PSAPs' requests and the network's reports arrive on it alike.
class MlpPart {
public:
    explicit MlpPart(Gateway& gateway)
        : gateway_(gateway),
          settings_(gateway.live("mlp",
                                 [is_lab = gateway.is_lab()](const Configuration& config) {
                                     return psap::MlpSettings::read(config.table.table("mlp"), is_lab,
                                                                    config.files);
                                 })),
          lines_(gateway.home(), gateway.calls().settings().country_code, gateway.alarms()),
          pusher_(context(), gateway.loops().first(), gateway.alarms()),
          face_(context(), gateway.uris(), pusher_) {}

    psap::MlpPusher& pusher() { return pusher_; }

    void handle(const net::HttpRequest& http, const net::Respond& respond) {
        if (http.method != "POST") {
            respond(as_gem(net::HttpResponse::method_not_allowed("POST"), Resid::syntax_error));
            return;
        }
        const std::optional<mlp::Envelope> envelope = read_or_refuse(http, respond);
        if (!envelope) {
            return;
        }
        const std::string& service = envelope->service.name;
        if (service == "eme_lir") {
            face_.ask(*envelope, http,
                      [respond](std::string answer) { respond(document(200, std::move(answer))); });
        } else if (service == "emerep") {
            admit_report(*envelope, http, respond);
        } else if (service.empty()) {
            respond(gem(400, {Resid::syntax_error, "the envelope holds no eme_lir or emerep"},
                        envelope->version));
        } else {
            respond(gem(404, {Resid::service_not_supported, service}, envelope->version));
        }
    }

private:
    psap::MlpContext context() { return {settings_, gateway_.calls(), lines_}; }

    void admit_report(const mlp::Envelope& envelope, const net::HttpRequest& http,
                      const net::Respond& respond) {
        const psap::MlpClient* client = envelope.client ? settings_->named_by(*envelope.client, *http.peer)
                                                        : settings_->admitted_by(http);
        if (client == nullptr) {
            respond(as_gem(net::unauthorised(http), Resid::unauthorized_application, envelope.version));
        } else if (!client->may_report) {
            respond(gem(403, {Resid::unauthorized_application, "this client may not report calls"},
                        envelope.version));
        } else {
            take_report(
                gateway_,
                {envelope, http.body, {"mlp", client->rule.id, http.peer->endpoint.host}, client->dialect},
                respond);
        }
    }

    Gateway& gateway_;
    const Live<psap::MlpSettings>& settings_;
    store::Lines lines_;
    psap::MlpPusher pusher_;
    psap::MlpFace face_;
};

/// A cheap look, so that the intake's own bodies are not parsed twice.
bool may_be_emerep(const net::HttpRequest& http) {
    if (http.method != "POST" || http.body.starts_with('{')) {
        return false;
    }
    const std::string text = decode_text(http.body);
    return trim(text).starts_with('<') && text.find("emerep") != std::string::npos;
}

}  // namespace

net::HttpHandler taking_emerep(Gateway& gateway, const Live<std::vector<net::Client>>& live,
                               net::HttpHandler others) {
    return [&gateway, &live, others = std::move(others)](const net::HttpRequest& http,
                                                         const net::Respond& respond) {
        if (!may_be_emerep(http)) {
            others(http, respond);
            return;
        }
        const std::vector<net::Client>& clients = *live;
        const auto client =
            std::ranges::find_if(clients, [&](const net::Client& one) { return http.is_from(one); });
        if (client == clients.end()) {
            respond(as_gem(net::unauthorised(http), Resid::unauthorized_application));
        } else if (const auto envelope = read_or_refuse(http, respond);
                   envelope && envelope->service.name == "emerep") {
            take_report(gateway, {*envelope, http.body, {"intake", client->id, http.peer->endpoint.host}},
                        respond);
        } else if (envelope) {
            others(http, respond);
        }
    };
}

void add_mlp(Gateway& gateway) {
    if (!gateway.config().has("mlp")) {
        return;
    }
    const auto part = std::make_shared<MlpPart>(gateway);
    // The calls outlive the parts.
    gateway.calls().observe_own([weak = std::weak_ptr(part)](calls::Event event, const calls::CallPtr& call) {
        if (const auto alive = weak.lock()) {
            alive->pusher().announce(event, call);
        }
    });
    gateway.find<Drain>()->await([&pusher = part->pusher()] { return !pusher.is_sending(); });
    gateway.serve_http("mlp", gateway.config().table("mlp").has("tls") ? 9211 : 9210,
                       {net::handler_of(gateway.keep(part))});
}

}  // namespace haligate::app
