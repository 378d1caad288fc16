#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/e2_client.hpp"
#include "lab/clients/held_client.hpp"
#include "lab/clients/mlp_client.hpp"
#include "lab/scenario/bench.hpp"
#include "lab/scenario/step.hpp"

namespace haligate::lab {
namespace {

void set_text(json::Value& values, std::string_view name, const std::string& text) {
    if (!text.empty()) {
        values.set(name, text);
    }
}

void set_location(Answer& answer, const Location& location) {
    // A poserr has a time too.
    if (location != Location{.time = location.time}) {
        answer.values.set("location", json::to_json(location));
    }
}

void describe_response(const e2::Response& response, const e2::Dialect& dialect, Answer& answer) {
    json::Value& values = answer.values;
    values.set("result", dialect.wire.results.at(static_cast<std::size_t>(response.result)));
    if (response.result > e2::Result::last_known && response.result != e2::Result::test) {
        values.set("error", name_of(response.result));
    }
    if (response.information && response.information->source) {
        values.set("position_source", *response.information->source);
    }
    set_text(values, "msisdn", response.callback);
    set_text(values, "esrd", response.esrd);
    set_text(values, "company_id", decode_text(response.company_id));
    const std::string description = decode_text(response.location_description);
    set_text(values, "location_description", description);
    json::Value elements;
    for (const mapping::E2Field& field : e2::read_description(description)) {
        set_text(elements, field.name, field.value);
    }
    values.set("description", elements);
    // What the model cannot hold is still in `description`, so it is no loss.
    Losses beyond_the_model;
    set_location(answer, e2::location_of(response, dialect, beyond_the_model));
}

Answer ask_e2(const Turn& turn, e2::RequestType type, bool by_callback) {
    const Face& face = turn.stage.target.face("e2");
    const e2::Dialect& dialect = turn.stage.target.e2_dialect;
    const Identities& caller = turn.caller.identities;
    e2::Request request{face.id, type};
    if (type == e2::RequestType::test) {
        request.esrk = dialect.wire.heartbeat_key;
    } else if (by_callback || caller.esrk.empty()) {
        request.callback = national_number(caller.msisdn);
    } else {
        request.esrk = caller.esrk;
    }
    const E2Exchange exchange = E2Client({net::Endpoint::parse(face.address),
                                          face.uses_tls ? std::optional(face.transport.tls) : std::nullopt,
                                          face.transport.timeout, dialect.wire})
                                    .ask(request);
    turn.messages.push_back({true, "E2 ESPOSREQ", e2::explain(exchange.sent, dialect).text()});
    turn.messages.push_back({false, "E2 answer", e2::explain(exchange.received, dialect).text()});

    Answer answer{.losses = exchange.losses};
    const e2::Body& body = exchange.answer.body;
    if (const auto* response = std::get_if<e2::Response>(&body)) {
        describe_response(*response, dialect, answer);
    } else if (const auto* error = std::get_if<e2::Error>(&body)) {
        answer.values.set("error", name_of(*error));
    } else if (const auto* problem = std::get_if<e2::Reject>(&body)) {
        answer.values.set("error", "Reject").set("message", name_of(*problem));
    } else if (const auto* cause = std::get_if<e2::Abort>(&body)) {
        answer.values.set("error", "Abort").set("message", name_of(*cause));
    } else {
        throw BadInput("the server answered with a request");
    }
    return answer;
}

Action read_e2(const Section& step, Names& /*names*/) {
    const auto type =
        step.chosen<e2::RequestType>("type", {"initial", "updated", "updated-or-last-known", "heartbeat"});
    return [type, by_callback = step.one_of("by", {"esrk", "callback"}) == 1U](const Turn& turn) {
        return ask_e2(turn, type.value_or(e2::RequestType::initial), by_callback);
    };
}

void describe_result(const mlp::Result& result, Answer& answer) {
    answer.values.set("resid", static_cast<int>(result.resid));
    if (result.resid != mlp::Resid::ok) {
        answer.values.set("error", slogan_of(result.resid)).set("message", result.add_info);
    }
}

void describe_position(const mlp::Position& position, Answer& answer) {
    if (position.error) {
        describe_result(*position.error, answer);
    }
    set_location(answer, position.location);
    for (const mlp::Msid& msid : position.target.msids) {
        if (msid.type == "MSISDN") {
            answer.values.set("msisdn", national_number(msid.value));
        }
    }
    if (const auto& lines = position.caller_location) {
        json::Value described = json::Object{{"lines", lines->lines}};
        set_text(described, "customer_name", lines->customer_name);
        set_text(described, "postcode", lines->postcode);
        answer.values.set("caller_location", described);
    }
}

Action read_lir(const Section& step, const std::string& face_name, mlp::Dialect dialect) {
    const std::optional<mlp::Version> version =
        mlp::version_named(step.text("version", name_of(dialect.version)));
    if (!version) {
        step.fail("version", "expected a version from 3.0.0 to 3.5.0");
    }
    dialect.version = *version;
    mlp::Request asked{.quality = {step.chosen<mlp::Delay>("resp_req", mlp::delay_names())},
                       .loc_type = step.chosen<mlp::LocType>("loc_type", mlp::loc_type_names())};
    if (step.has("resp_timer")) {
        asked.quality.resp_timer = step.duration("resp_timer");
    }
    if (const auto only = step.chosen<mlp::PositionData>("only", mlp::position_data_names())) {
        asked.geo_info = {*only, true};
    }
    return [asked, face_name, dialect, id = step.text("id", "")](const Turn& turn) {
        const Face& face = turn.stage.target.face(face_name);
        mlp::Request request = asked;
        request.targets = {mlp::target_of({.msisdn = turn.caller.identities.msisdn})};
        const MlpExchange exchange = ask_mlp(
            {face.address, {id.empty() ? face.id : id, face.password}, dialect, face.transport}, request);
        turn.messages.push_back({true, "MLP eme_lir", laid_out(mlp::without_passwords(exchange.sent))});
        Answer answer = turn.heard("MLP", exchange.received);
        answer.losses = exchange.losses;
        if (exchange.response.error) {
            describe_result(*exchange.response.error, answer);
        } else if (exchange.response.positions.size() == 1) {
            describe_position(exchange.response.positions.front(), answer);
        } else {
            throw BadInput(fmt::format("the answer has {} positions", exchange.response.positions.size()));
        }
        return answer;
    };
}

Action read_mlp(const Section& step, Names& /*names*/) {
    return read_lir(step, "mlp", {});
}

Action read_etsi(const Section& step, Names& /*names*/) {
    return read_lir(step, "etsi", {mlp::Version::v3_0, mlp::Profile::etsi});
}

Answer ask_by_held(const Turn& turn, const std::string& url, const std::optional<held::Request>& request) {
    const Face& face = turn.stage.target.face("held");
    const HeldExchange exchange = ask_held({url, request, face.id, face.password, face.transport});
    turn.messages.push_back(
        {true, fmt::format("HELD {} {}", request ? "POST" : "GET", url), laid_out(exchange.sent)});
    Answer answer = turn.heard("HELD", exchange.received);
    answer.losses = exchange.losses;
    const held::Response& response = exchange.response;
    if (response.error) {
        answer.values.set("error", response.error->code).set("message", response.error->message);
    }
    set_location(answer, response.document.location);
    if (!response.uris.empty()) {
        answer.values.set("uris", response.uris);
    }
    if (response.expires) {
        const auto left = *response.expires - std::chrono::system_clock::now();
        answer.values.set("expires_in", std::chrono::floor<std::chrono::seconds>(left).count());
    }
    for (const std::string& uri : response.uris) {
        (starts_ignoring_case(uri, "sip") ? turn.caller.sip_uri : turn.caller.held_uri) = uri;
    }
    return answer;
}

Answer ask_by_identity(const Turn& turn, held::Request request) {
    request.device = Identities{.msisdn = turn.caller.identities.msisdn};
    return ask_by_held(turn, turn.stage.target.face("held").address, request);
}

Action read_held(const Section& step, Names& /*names*/) {
    held::Request request{.exact = step.flag("exact", false)};
    for (const std::string& name : step.texts("types")) {
        const std::optional<held::Type> type = held::type_named(name);
        if (!type) {
            step.fail("types", quote(name) + " is not one of: geodetic, civic, locationURI");
        }
        request.types.push_back(*type);
    }
    if (step.has("response_time") && !held::read_response_time(step.value("response_time").text(), request)) {
        step.fail("response_time", "expected emergencyRouting, emergencyDispatch or milliseconds");
    }
    if (step.one_of("by", {"uri", "identity"}) == 1U) {
        return [request](const Turn& turn) { return ask_by_identity(turn, request); };
    }
    const bool needs_post = step.has("types") || step.has("response_time");
    return [posted = needs_post ? std::optional(request) : std::nullopt](const Turn& turn) {
        if (turn.caller.held_uri.empty()) {
            find_location_uris(turn);
        }
        if (turn.caller.held_uri.empty()) {
            throw BadInput("the target gave no HELD location URI for the caller");
        }
        return ask_by_held(turn, turn.caller.held_uri, posted);
    };
}

Vocabulary e2_values() {
    Vocabulary values{{"result", Type::number},   {"position_source", Type::number},
                      {"msisdn", Type::text},     {"esrd", Type::text},
                      {"company_id", Type::text}, {"location_description", Type::text}};
    for (const std::string_view element : split("HNO HNS PRD STN STS POD MCN STA LOC NAM")) {
        values.emplace_back(fmt::format("description.{}", element), Type::text);
    }
    return with_location(values);
}

}  // namespace

void find_location_uris(const Turn& turn) {
    ask_by_identity(turn, {.types = {held::Type::uri}, .exact = true});
}

std::vector<StepKind> psap_steps() {
    using enum Type;
    const Vocabulary mlp_values = with_http(with_location({{"resid", number},
                                                           {"msisdn", text},
                                                           {"caller_location.customer_name", text},
                                                           {"caller_location.lines", list},
                                                           {"caller_location.postcode", text}}));
    return {{"e2", read_e2, e2_values()},
            {"mlp", read_mlp, mlp_values},
            {"etsi", read_etsi, mlp_values},
            {"held", read_held, with_http(with_location({{"uris", list}, {"expires_in", number}}))}};
}

}  // namespace haligate::lab
