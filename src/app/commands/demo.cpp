#include <cerrno>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/parts/parts.hpp"
#include "app/signals.hpp"
#include "base/embedded.hpp"
#include "haligate/base/error.hpp"
#include "lab/clients/e2_client.hpp"
#include "lab/clients/held_client.hpp"
#include "lab/clients/mlp_client.hpp"
#include "lab/clients/sip_subscriber.hpp"
#include "lab/columns.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> demo_files();
}

namespace haligate::app {
namespace {

std::string_view demo_file(std::string_view name) {
    return find_file(embedded::demo_files(), name)->text;
}

void import_sample(const Command& import, const std::string& name, const TemporaryFolder& folder) {
    Arguments arguments;
    arguments.set("FILE", {folder.write(name, demo_file(name))});
    arguments.set("--data", {folder.path()});
    arguments.set("--owner", {"LAB"});
    fmt::print("   ");
    if (import.run(arguments) != 0) {
        throw BadInput("the sample " + name + " was refused");
    }
}

json::Value tell_intake(const json::Value& addresses, const std::string& path,
                        const net::HttpRequest& request) {
    const net::HttpResponse response = net::fetch(addresses["intake"].text() + "/v1/calls" + path, request);
    if (response.status != 201 && response.status != 204) {
        throw BadInput("the intake refused a sample call: " + response.body);
    }
    return response.body.empty() ? json::Value() : json::parse(response.body);
}

json::Value open_call(const json::Value& addresses, const json::Value& call) {
    return tell_intake(addresses, "", net::post("application/json", json::write(call)))
        .set("msisdn", call["msisdn"]);
}

json::Value place_call(const json::Value& addresses) {
    const json::Value call = json::parse(demo_file("call.json"));
    fmt::print(
        "\n2. {} dials 9-1-1. The network reports a position, the air pressure and a scan, but no address.\n",
        call["msisdn"].text());
    for (const json::Value& heard : call["location"]["scan"].items()) {
        const bool is_wifi = heard["bt"].is_null();
        fmt::print("   {:<10} {}  {} dBm{}\n", is_wifi ? "Wi-Fi" : "Bluetooth",
                   heard[is_wifi ? "mac" : "bt"].text(), heard["rssi"].text(),
                   heard["serving"].is_null() ? "" : ", serving");
    }
    return open_call(addresses, call);
}

records::PsapView ask_by_e2(const json::Value& addresses, const json::Value& call) {
    lab::E2Client ali({net::Endpoint::parse(addresses["e2"].text())});
    const lab::E2Exchange exchange = ali.ask({.esme_id = "LAB", .esrk = call["esrk"].text()});
    return records::view_of("E2", std::get<e2::Response>(exchange.answer.body), e2::Dialect());
}

records::PsapView ask_by_mlp(const json::Value& addresses, const json::Value& call, mlp::Profile profile) {
    const bool is_etsi = profile == mlp::Profile::etsi;
    const lab::MlpExchange exchange =
        lab::ask_mlp({addresses["mlp"].text(),
                      {is_etsi ? "etsi" : "lab", "lab"},
                      {is_etsi ? mlp::Version::v3_0 : mlp::Version::v3_5, profile}},
                     {.targets = {mlp::target_of({.msisdn = call["msisdn"].text()})}});
    return records::view_of(is_etsi ? "ETSI profile" : "MLP 3.5", exchange.response.positions.at(0));
}

records::PsapView ask_by_sip(const json::Value& call) {
    lab::SipSubscriber subscriber({call["sip_uri"].text()});
    subscriber.subscribe({});
    return records::view_of("SIP presence",
                            subscriber.next(std::chrono::seconds(30)).value().location.value());
}

/// Calls that are routed, that end, that are located step by step, and that lose something on the way.
void add_scene_for_console(const json::Value& addresses, const TemporaryFolder& folder) {
    print_line("\n5. For the console, two PSAPs and a college are added, and three more calls are placed.");
    import_sample(import_addresses_command(), "more-addresses.csv", folder);
    import_sample(import_points_command(), "more-points.csv", folder);
    import_sample(import_boundaries_command(), "boundaries.geojson", folder);
    import_sample(import_cells_command(), "cells.csv", folder);
    const json::Value stories = json::parse(demo_file("more-calls.json"));
    for (const json::Value& story : stories.items()) {
        const json::Value call = open_call(addresses, story["call"]);
        const std::string path = '/' + call["id"].text();
        for (const json::Value& location : story["later"].items()) {
            tell_intake(addresses, path + "/locations", net::post("application/json", json::write(location)));
        }
        lab::ask_held({call["held_uri"].text()});
        if (story["ends"].is_null()) {
            ask_by_mlp(addresses, call, mlp::Profile::oma);
            lab::E2Client({net::Endpoint::parse(addresses["e2"].text())})
                .ask({.esme_id = "LAB", .type = e2::RequestType::updated, .esrk = call["esrk"].text()});
        } else {
            tell_intake(addresses, path, {.method = "DELETE"});
        }
    }
    lab::E2Client({net::Endpoint::parse(addresses["e2"].text())})
        .ask({.esme_id = "LAB", .esrk = "2025110999"});
}

void suggest_commands(const std::string& program, const json::Value& addresses, const json::Value& call) {
    const auto at = [&](std::string_view listener) { return addresses[listener].text(); };
    fmt::print("\nThe gateway is still running. In another terminal, try:\n\n");
    fmt::print("  {} query e2 {} --esrk {}\n", program, at("e2"), call["esrk"].text());
    fmt::print("  {} query mlp {} --msisdn {}\n", program, at("mlp"), call["msisdn"].text());
    fmt::print("  curl {}\n", call["held_uri"].text());
    fmt::print("  {} query sip {} --count 2\n", program, call["sip_uri"].text());
    fmt::print("\nWhile that last one waits, move the caller to another building:\n\n");
    fmt::print(
        R"(  curl {}/v1/calls/{}/locations -d '{{"scan": [{{"mac": "02-00-5E-70-01-00", "rssi": -45}}]}}')"
        "\n",
        at("intake"), call["id"].text());
    fmt::print("\nThe console is at {} (user admin, password lab). Open it in a browser.\n", at("admin"));
    fmt::print("The NEAD's portal is at {} (user lab, password lab).\n", at("portal"));
    print_line("Press Ctrl-C to stop.");
}

int demo(const Arguments& arguments) {
    const Signals signals;
    const TemporaryFolder folder;
    print_line("1. The NEAD is loaded with invented addresses, access points and beacons.");
    import_sample(import_addresses_command(), "addresses.csv", folder);
    import_sample(import_points_command(), "points.csv", folder);

    Gateway gateway({.config_file = folder.write("demo.toml", "log_level = 'warning'"),
                     .data_folder = folder.path(),
                     .lab = true,
                     .any_ports = true});
    add_parts(gateway);
    gateway.start();
    const json::Value& addresses = gateway.addresses();
    const json::Value call = place_call(addresses);

    const calls::FixPtr fix = gateway.calls().find_by_id(call["id"].text())->latest;
    fmt::print("\n3. The gateway looks the scan up, and finds {}.\n{}", describe(fix->location.civic),
               lab::paragraph(fix->explanation, 3, 110));
    fmt::print(
        "\n4. Each kind of PSAP asks for the caller, over a real socket, and is told:\n\n{}",
        lab::side_by_side(
            {ask_by_e2(addresses, call), ask_by_mlp(addresses, call, mlp::Profile::oma),
             ask_by_mlp(addresses, call, mlp::Profile::etsi),
             records::view_of("HELD", lab::ask_held({call["held_uri"].text()}).response.document.location),
             ask_by_sip(call)},
            115));
    if (!arguments.has("--once")) {
        add_scene_for_console(addresses, folder);
        suggest_commands(program_invocation_name, addresses, call);
        signals.wait();
    }
    return 0;
}

}  // namespace

Command demo_command() {
    return {"demo",
            "Place a call on invented data, and show what each kind of PSAP receives",
            {{"--once", "", "Stop afterwards, rather than leave the gateway running"}},
            demo};
}

}  // namespace haligate::app
