#include "network/intake/intake.hpp"

#include <algorithm>

#include "calls/admission.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "network/intake/bodies.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using net::json_response;

net::HttpResponse error_response(int status, std::string_view cause) {
    return json_response(status, json::Object{{"error", cause}});
}

net::HttpResponse in_json(const net::HttpResponse& plain) {
    net::HttpResponse response = error_response(plain.status, trim(plain.body));
    response.headers.insert(response.headers.end(), plain.headers.begin(), plain.headers.end());
    return response;
}

net::HttpResponse no_such_call() {
    return error_response(404, "No live call has this id.");
}

net::HttpResponse overloaded() {
    net::HttpResponse response = error_response(503, "The gateway is overloaded. Send this again.");
    response.headers.emplace_back("retry-after", "1");
    return response;
}

json::Value describe(const calls::Call& call, const calls::LocationUris& uris) {
    json::Value body = json::Object{{"id", call.id}};
    for (const auto& [name, value] : {std::pair{"held_uri", uris.held(call)},
                                      {"sip_uri", uris.sip(call)},
                                      {"esrk", call.identities.esrk}}) {
        if (!value.empty()) {
            body.set(name, value);
        }
    }
    body.set("expires", format_time(call.expires));
    if (call.route) {
        body.set("route", routing::to_json(*call.route));
    }
    return body;
}

/// Only reports use the morphology, so it goes in the records and not in the call.
calls::Calls::Done noting(Morphology morphology, const calls::Calls& calls, calls::Calls::Done done) {
    return [morphology, &calls, done = std::move(done)](const calls::Receipt& opened) {
        if (opened.call) {
            const std::string name(name_of(morphology));
            calls.record(
                {.call = opened.call, .outcome = "morphology: " + name, .details = {{"morphology", name}}});
        }
        done(opened);
    };
}

}  // namespace

Intake::Intake(calls::Calls& calls, const calls::LocationUris& uris, std::vector<net::Client> clients,
               routing::Router* router)
    : calls_(calls), uris_(uris), clients_(std::move(clients)), router_(router) {}

void Intake::handle(const net::HttpRequest& request, const net::Respond& respond) const {
    const auto client =
        std::ranges::find_if(clients_, [&](const net::Client& known) { return request.is_from(known); });
    if (client == clients_.end()) {
        respond(in_json(net::unauthorised(request)));
        return;
    }
    try {
        route(request, *client, respond);
    } catch (const BadInput& error) {
        respond(error_response(400, error.what()));
    }
}

void Intake::route(const net::HttpRequest& request, const net::Client& client,
                   const net::Respond& respond) const {
    const std::vector<std::string_view> path = split(request.path(), "/");
    const bool is_known = path.size() >= 2 && path[0] == "v1" && path[1] == "calls" &&
                          (path.size() <= 3 || (path.size() == 4 && path[3] == "locations"));
    calls::Report report{.from = {"intake", client.id, request.peer->endpoint.host}, .message = request.body};
    if (!is_known) {
        respond(error_response(404, "There is no such route. Calls are at /v1/calls."));
    } else if (path.size() == 3 && request.method == "DELETE") {
        calls_.release(std::string(path[2]), acknowledge(204, {}, respond), std::move(report.from));
    } else if (path.size() == 3 || request.method != "POST") {
        respond(in_json(net::HttpResponse::method_not_allowed(path.size() == 3 ? "DELETE" : "POST")));
    } else if (const calls::CallPtr call =
                   path.size() == 2 ? nullptr : calls_.find_by_id(std::string(path[2]));
               path.size() > 2 && !call) {
        respond(no_such_call());
    } else if (!calls_.admission().admits(calls::rank_of_report(call.get()))) {
        respond(overloaded());
    } else if (!call) {
        const std::optional<Morphology> morphology = read_new_call(request, report);
        auto done = route_and_acknowledge(request, report, respond);
        calls_.open(std::move(report),
                    morphology ? noting(*morphology, calls_, std::move(done)) : std::move(done));
    } else {
        read_new_location(request, report);
        auto done = acknowledge(201, report.losses, respond);
        calls_.update(call->id, std::move(report), std::move(done));
    }
}

/// A new call is routed if there is anything to route by, but waits for a fix only if the request says so.
calls::Calls::Done Intake::route_and_acknowledge(const net::HttpRequest& request, calls::Report& report,
                                                 const net::Respond& respond) const {
    const std::optional<std::string> asked = net::find_parameter(request.query(), "wait");
    const std::optional<Duration> wait = parse_duration(asked.value_or("0"));
    if (!wait) {
        report.losses.dropped("wait", "expected a duration such as 3s");
    }
    calls::Calls::Done done = acknowledge(201, report.losses, respond);
    if (router_ == nullptr || (!asked && !router_->decider().has_data())) {
        return done;
    }
    const routing::Router::Request wanted{
        .service = routing::service_of(net::find_parameter(request.query(), "service").value_or("")),
        .wait = wait.value_or(Duration::zero()),
        .is_reported = true,
        .from = report.from,
        .arrived = calls_.now()};
    return [&router = *router_, wanted, done = std::move(done)](const calls::Receipt& opened) {
        if (!opened.call) {
            done(opened);
            return;
        }
        routing::Router::Request routed = wanted;
        routed.call_id = opened.call->id;
        router.route(std::move(routed), [done, opened](const calls::Route&, const calls::Receipt& receipt) {
            done(receipt.call ? receipt : opened);
        });
    };
}

calls::Calls::Done Intake::acknowledge(int status, Losses losses, net::Respond respond) const {
    return [&uris = uris_, status, losses = std::move(losses),
            respond = std::move(respond)](const calls::Receipt& receipt) {
        if (!receipt.call) {
            respond(receipt.congested ? error_response(503, "The gateway holds as many calls as it may.")
                                      : no_such_call());
            return;
        }
        if (status == 204 && receipt.durable) {
            respond({.status = status});
            return;
        }
        json::Value body = describe(*receipt.call, uris);
        if (!losses.empty()) {
            // Only the count: a warning quotes the caller's own data.
            log::warning("parts of a report were unusable",
                         {{"call", receipt.call->id}, {"parts", std::to_string(losses.all().size())}});
            body.set("warnings", losses.describe());
        }
        if (!receipt.durable) {
            body.set("durable", false);
        }
        respond(json_response(receipt.durable ? status : 202, body));
    };
}

}  // namespace haligate::network
