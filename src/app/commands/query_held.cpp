#include "app/commands/commands.hpp"
#include "app/commands/query_options.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/held_client.hpp"

namespace haligate::app {
namespace {

/// Nothing if a GET will do.
std::optional<held::Request> read_request(const Arguments& arguments) {
    held::Request request{.exact = arguments.has("--exact")};
    for (const std::string& name : arguments.texts("--type")) {
        request.types.push_back(held::type_named(name).value());
    }
    if (arguments.has("--response-time") &&
        !held::read_response_time(arguments.text("--response-time"), request)) {
        throw BadInput("--response-time: expected emergencyRouting, emergencyDispatch or milliseconds");
    }
    if (const Identities caller = read_caller(arguments); caller.names_a_call()) {
        request.device = caller;
    }
    const bool needs_post = request.device || !request.types.empty() || arguments.has("--response-time");
    return needs_post ? std::optional(request) : std::nullopt;
}

int query_held(const Arguments& arguments) {
    const lab::HeldExchange exchange =
        lab::ask_held({arguments.text("URL"), read_request(arguments), arguments.text("--id"),
                       arguments.text("--password"), read_transport(arguments)});
    const held::Response& response = exchange.response;
    require_ok(exchange.received);
    if (arguments.has("--raw")) {
        print_line(exchange.received.body);
    } else if (response.error) {
        print_line(json::write_indented(
            json::Object{{"error", response.error->code}, {"message", response.error->message}}));
    } else {
        json::Value answer = json::Object{{"location", json::to_json(response.document.location)}};
        if (!response.uris.empty()) {
            answer.set("uris", response.uris).set("expires", format_time(response.expires.value_or(Time())));
        }
        print_line(json::write_indented(answer));
        print_losses(exchange.losses);
    }
    return response.error ? 1 : 0;
}

}  // namespace

Command query_held_command() {
    return {"held", "Dereference a location URI, or ask a HELD server about a caller",
            with_transport_options(with_caller_options(
                {{"URL", "", "A location URI, or the server's URL if a caller is named", true},
                 {"--type",
                  "TYPE",
                  "What to ask for, in order",
                  false,
                  {"geodetic", "civic", "locationURI"},
                  true},
                 {"--exact", "", "Demand every type asked for"},
                 {"--response-time", "TIME", "emergencyRouting, emergencyDispatch or milliseconds"},
                 {"--id", "NAME", "Our name, for HTTP Basic"},
                 {"--password", "TEXT", "Our password"},
                 {"--raw", "", "Print the answer as it came"}})),
            query_held};
}

}  // namespace haligate::app
