#include <algorithm>

#include "app/commands/commands.hpp"
#include "app/commands/query_options.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/mlp_client.hpp"

namespace haligate::app {
namespace {

/// For an option whose choices are an enumeration's names, in order.
template <typename Enum>
std::optional<Enum> chosen(const Arguments& arguments, const std::string& option,
                           const std::vector<std::string>& names) {
    const auto found = std::ranges::find(names, arguments.text(option));
    return found == names.end() ? std::nullopt : std::optional(static_cast<Enum>(found - names.begin()));
}

lab::MlpServer read_server(const Arguments& arguments) {
    const std::string id = arguments.text("--id", "lab");
    const std::string name = arguments.text("--mlp-version", arguments.has("--etsi") ? "3.0.0" : "3.5.0");
    const std::optional<mlp::Version> version = mlp::version_named(name);
    if (!version) {
        throw BadInput("--mlp-version: " + quote(name) + " is not a version from 3.0.0 to 3.5.0");
    }
    const bool is_lab = !arguments.has("--id");
    return {
        arguments.text("URL"),
        {is_lab && arguments.has("--etsi") ? "etsi" : id, arguments.text("--password", is_lab ? "lab" : "")},
        {.version = *version, .method_extension = true},
        read_transport(arguments)};
}

mlp::Request read_request(const Arguments& arguments) {
    const Identities caller = read_caller(arguments);
    if (!caller.names_a_call()) {
        throw BadInput("name the caller, with --msisdn, --imsi, --imei or --esrk");
    }
    mlp::Request request{
        .targets = {mlp::target_of(caller)},
        .quality = {.resp_req = chosen<mlp::Delay>(arguments, "--resp-req", mlp::delay_names()),
                    .resp_timer = arguments.duration("--resp-timer"),
                    .max_loc_age = arguments.duration("--max-age")},
        .loc_type = chosen<mlp::LocType>(arguments, "--loc-type", mlp::loc_type_names()),
        .is_async = arguments.has("--async") || arguments.has("--push-url")};
    request.targets.front().trans_id = arguments.text("--trans-id");
    if (const std::optional<double> metres = arguments.number("--accuracy")) {
        request.quality.horizontal = {*metres, arguments.has("--assured")};
    }
    if (const auto wanted = chosen<mlp::PositionData>(arguments, "--only", mlp::position_data_names())) {
        request.geo_info = {*wanted, true};
    }
    if (arguments.has("--push-url")) {
        request.push_address = {arguments.text("--push-url")};
    }
    return request;
}

json::Value describe(const mlp::Result& result) {
    return json::Object{{"error", mlp::slogan_of(result.resid)},
                        {"resid", static_cast<int>(result.resid)},
                        {"message", result.add_info}};
}

json::Value describe(const mlp::Position& position) {
    json::Value answer = position.error ? describe(*position.error) : json::Object{};
    if (position.location.has_place()) {
        answer.set("location", json::to_json(position.location));
    }
    if (const auto& caller = position.caller_location) {
        answer.set("caller_location", json::Object{{"customer_name", caller->customer_name},
                                                   {"lines", caller->lines},
                                                   {"postcode", caller->postcode}});
    }
    const mlp::Target& target = position.target;
    for (const auto& [name, value] : {std::pair{"location_uri", position.location_uri},
                                      {"esrk", target.esrk},
                                      {"esrd", target.esrd},
                                      {"trans_id", target.trans_id}}) {
        if (!value.empty()) {
            answer.set(name, value);
        }
    }
    if (position.qos_not_met) {
        answer.set("qos_not_met", true);
    }
    return answer;
}

int query_mlp(const Arguments& arguments) {
    const lab::MlpExchange exchange = lab::ask_mlp(read_server(arguments), read_request(arguments));
    const mlp::Response& response = exchange.response;
    if (arguments.has("--raw")) {
        print_line(exchange.received.body);
    } else {
        print_line(json::write_indented(response.error ? describe(*response.error)
                                        : response.positions.empty()
                                            ? json::Object{{"req_id", response.req_id}}
                                            : describe(response.positions.front())));
        print_losses(exchange.losses);
    }
    return exchange.succeeded() ? 0 : 1;
}

}  // namespace

Command query_mlp_command() {
    return {"mlp", "Ask an MLP server where an emergency caller is",
            with_transport_options(with_caller_options(
                {{"URL", "", "The server's URL", true},
                 {"--id", "NAME", "Our id (the lab's)"},
                 {"--password", "TEXT", "Our password (the lab's, without --id)"},
                 {"--etsi", "", "Ask in MLP 3.0.0, and without --id as the lab's ETSI client"},
                 {"--mlp-version", "VERSION", "3.0.0 to 3.5.0 (3.5.0)"},
                 {"--loc-type", "TYPE", "Which fix to ask for", false, mlp::loc_type_names()},
                 {"--resp-req", "TYPE", "How much delay is acceptable", false, mlp::delay_names()},
                 {"--resp-timer", "TIME", "How long the server may take"},
                 {"--max-age", "TIME", "How old the fix may be"},
                 {"--accuracy", "METRES", "The horizontal accuracy wanted"},
                 {"--assured", "", "Fail if that accuracy is missed"},
                 {"--only", "DATA", "Ask for this and nothing else", false, mlp::position_data_names()},
                 {"--trans-id", "TEXT", "For the server to echo"},
                 {"--async", "", "Have the answer pushed to our stored address"},
                 {"--push-url", "URL", "Have the answer pushed here"},
                 {"--raw", "", "Print the answer as it came"}})),
            query_mlp};
}

}  // namespace haligate::app
