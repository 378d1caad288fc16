#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/query_options.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/nq_client.hpp"
#include "nead/selection/finder.hpp"

namespace haligate::app {
namespace {

Mac read_mac(const Arguments& arguments, const std::string& name) {
    const auto mac = parse_mac(arguments.text(name));
    if (!mac) {
        throw BadInput(fmt::format("{}: {} is not an address such as A0-12-34-56-78-90", name,
                                   quote(arguments.text(name))));
    }
    return *mac;
}

lab::NqQuery read_query(const Arguments& arguments) {
    using Version = net::HttpClient::Version;
    lab::NqQuery query{arguments.text("URL"),
                       {.reference_point = read_mac(arguments, "MAC"),
                        .corr_id = net::percent_encode(arguments.text("--corr-id", nead::new_corr_id()))},
                       arguments.text("--id"),
                       arguments.text("--password"),
                       read_transport(arguments)};
    if (arguments.has("--ue-mac")) {
        query.query.ue_mac = read_mac(arguments, "--ue-mac");
    }
    if (arguments.has("--http")) {
        query.version = arguments.text("--http") == "2" ? Version::http2 : Version::http1;
    }
    return query;
}

json::Value describe(const nq::Answer& answer) {
    const auto& candidate = answer.candidate;
    if (!candidate) {
        return json::Object{{"error", answer.error.code}, {"message", answer.error.message}};
    }
    const Location location{.civic = candidate->civic, .method = std::string(candidate->method())};
    json::Value described = json::Object{{"location", json::to_json(location)}};
    if (const auto& geocode = candidate->geocode) {
        described.set("geocode", json::Object{{"lat", geocode->point.lat}, {"lon", geocode->point.lon}});
    }
    return described;
}

int query_nq(const Arguments& arguments) {
    const lab::NqExchange exchange = lab::ask_nq(read_query(arguments));
    require_ok(exchange.received);
    print_line(arguments.has("--raw") ? exchange.received.body
                                      : json::write_indented(describe(exchange.answer)));
    print_losses(exchange.losses);
    return exchange.answer.candidate ? 0 : 1;
}

}  // namespace

Command query_nq_command() {
    return {
        "nq", "Ask a NEAD or an ELS for the address of an access point or beacon",
        with_transport_options({{"URL", "", "The server's URL", true},
                                {"MAC", "", "The access point's MAC, or the beacon's address", true},
                                {"--ue-mac", "MAC", "The phone's own Wi-Fi address, for an ELS"},
                                {"--corr-id", "UUID", "What ties one scan's queries together (a new one)"},
                                {"--http", "VERSION", "Use only this version of HTTP", false, {"2", "1.1"}},
                                {"--id", "NAME", "Our name, for HTTP Basic"},
                                {"--password", "TEXT", "Our password"},
                                {"--raw", "", "Print the answer as it came"}}),
        query_nq};
}

}  // namespace haligate::app
