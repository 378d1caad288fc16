#include <algorithm>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/commands/query_options.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/e2_client.hpp"

namespace haligate::app {
namespace {

/// In the order of e2::RequestType.
std::vector<std::string> type_names() {
    return {"initial", "updated", "updated-or-last-known", "heartbeat"};
}

e2::Request read_request(const Arguments& arguments, const e2::Wire& wire) {
    const std::vector<std::string> names = type_names();
    const auto type = std::ranges::find(names, arguments.text("--type", names.front())) - names.begin();
    const Identities caller = read_caller(arguments);
    if (!caller.imsi.empty()) {
        throw BadInput("--imsi: E2 cannot ask by it; give --esrk, --msisdn or --imei");
    }
    e2::Request request{arguments.text("--id", "LAB"), static_cast<e2::RequestType>(type),
                        national_number(caller.esrk), national_number(callback_number(caller)),
                        national_number(caller.esrd)};
    if (!e2::is_id(request.esme_id)) {
        throw BadInput("--id: expected 1 to 15 ASCII characters");
    }
    if (request.esrk.empty() && request.callback.empty()) {
        if (request.type != e2::RequestType::test) {
            throw BadInput("name the call with --esrk, --msisdn or --imei");
        }
        request.esrk = wire.heartbeat_key;
    }
    return request;
}

lab::E2Target read_target(const Arguments& arguments, const e2::Wire& wire) {
    const net::FetchOptions transport = read_transport(arguments);
    const bool is_secure = arguments.has("--tls") || arguments.has("--ca") || arguments.has("--cert");
    return {net::Endpoint::parse(arguments.text("HOST:PORT")),
            is_secure ? std::optional(transport.tls) : std::nullopt, transport.timeout, wire};
}

/// Gives what is printed for each kind of answer.
struct ToJson {
    const e2::Dialect& dialect;
    Losses& losses;

    json::Value operator()(const e2::Response& response) const {
        json::Value answer =
            json::Object{{"result", dialect.wire.results.at(static_cast<std::size_t>(response.result))},
                         {"result_name", name_of(response.result)}};
        if (response.information && response.information->source) {
            answer.set("position_source", *response.information->source);
        }
        for (const auto& [key, text] : {std::pair{"location_description", &response.location_description},
                                        {"msisdn", &response.callback},
                                        {"esrd", &response.esrd},
                                        {"min", &response.min},
                                        {"imsi", &response.imsi},
                                        {"company_id", &response.company_id}}) {
            if (!text->empty()) {
                answer.set(key, decode_text(*text));
            }
        }
        if (const Location location = e2::location_of(response, dialect, losses); location != Location()) {
            answer.set("location", json::to_json(location));
        }
        return answer;
    }

    json::Value operator()(e2::Error error) const {
        return json::Object{{"error", name_of(error)}, {"code", static_cast<int>(error)}};
    }

    json::Value operator()(e2::Reject problem) const { return refusal("Reject", problem); }
    json::Value operator()(e2::Abort cause) const { return refusal("Abort", cause); }

    json::Value operator()(const e2::Request& /*request*/) const {
        throw BadInput("the server answered with a request");
    }

    template <typename Code>
    static json::Value refusal(std::string_view kind, Code code) {
        return json::Object{{"error", kind}, {"code", static_cast<int>(code)}, {"message", name_of(code)}};
    }
};

bool is_success(const e2::Body& answer) {
    const auto* response = std::get_if<e2::Response>(&answer);
    return response != nullptr &&
           (response->result <= e2::Result::last_known || response->result == e2::Result::test);
}

int query_e2(const Arguments& arguments) {
    const e2::Dialect dialect(read_mappings(arguments));
    const e2::Request request = read_request(arguments, dialect.wire);
    lab::E2Exchange exchange = lab::E2Client(read_target(arguments, dialect.wire)).ask(request);
    if (arguments.has("--raw")) {
        print_line(to_hex(exchange.received));
    } else {
        print_line(json::write_indented(std::visit(ToJson{dialect, exchange.losses}, exchange.answer.body)));
        print_losses(exchange.losses);
    }
    return is_success(exchange.answer.body) ? 0 : 1;
}

}  // namespace

Command query_e2_command() {
    return {"e2", "Ask a GMLC for a caller's position, as an ALI does",
            with_transport_options(
                with_caller_options({{"HOST:PORT", "", "The GMLC's E2 listener", true},
                                     {"--type", "TYPE", "What to ask for (initial)", false, type_names()},
                                     {"--id", "NAME", "Our ESME id (LAB)"},
                                     {"--tls", "", "Use TLS, as --ca and --cert also do"},
                                     mappings_option(),
                                     {"--raw", "", "Print the answer as it came, in hexadecimal"}})),
            query_e2};
}

}  // namespace haligate::app
