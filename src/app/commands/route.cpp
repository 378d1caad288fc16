#include <algorithm>
#include <future>
#include <map>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/commands/reading_records.hpp"
#include "app/data_options.hpp"
#include "app/open_decider.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "records/history.hpp"
#include "routing/router.hpp"
#include "store/records.hpp"
#include "store/routing.hpp"

namespace haligate::app {
namespace {

calls::FixPtr read_fix(const Arguments& arguments, Time now) {
    const std::optional<double> lat = arguments.number("--lat");
    const std::optional<double> lon = arguments.number("--lon");
    if (!lat && !lon && arguments.has("--cell")) {
        return nullptr;
    }
    if (!lat || !lon) {
        throw BadInput("give --lat and --lon, or --cell, or --report");
    }
    const std::optional<double> radius = arguments.number("--radius");
    Losses losses;
    const std::optional<Geodetic> position =
        checked(Geodetic{.shape = radius.value_or(0) != 0 ? Shape(Circle{{*lat, *lon}, *radius})
                                                          : Shape(Point{{*lat, *lon}}),
                         .confidence = arguments.number("--confidence")},
                losses);
    if (!position || !losses.empty()) {
        throw BadInput(join(losses.describe(), "; "));
    }
    return std::make_shared<const calls::Fix>(calls::Fix{{.time = now, .geodetic = position}, now});
}

int explain(const Arguments& arguments, const settings::Table& config, const store::Home& home) {
    // Without a configuration the default route is unknown, and this stand-in for it is not shown.
    const std::string unknown = "sip:unknown.invalid";
    const settings::Table section = settings::Table::parse("routing.default_route = '" + unknown + "'", "")
                                        .overlaid_with(config)
                                        .table("routing");
    Alarms alarms;
    net::EventLoop loop;
    const routing::Evidence evidence{.fixes = {read_fix(arguments, loop.now())},
                                     .cell = arguments.text("--cell"),
                                     .service = routing::service_of(arguments.text("--service"))};
    const auto decider = open_decider(section, home, configured_mappings(config), loop, alarms);
    const auto store = store::open_routing(home);
    decider->use(std::make_shared<const routing::Atlas>(store->boundaries(), store->cells()));

    std::promise<routing::Decision> promise;
    loop.post([&] {
        decider->decide(evidence, [&](routing::Decision made) { promise.set_value(std::move(made)); });
    });
    loop.start();
    routing::Decision decision = promise.get_future().get();
    loop.stop();

    decision.route.uri = decision.route.uri == unknown ? "" : decision.route.uri;
    json::Value shown = routing::to_json(decision.route);
    shown.set("would_wait", !decision.is_settled);
    if (!decision.esrks.empty()) {
        shown.set("esrks", routing::write_esrks(decision.esrks));
    }
    print_line(json::write_indented(shown));
    return 0;
}

/// Each call counts once, by its last route.
int report(const Arguments& arguments, const store::Home& home) {
    std::size_t routed = 0;
    std::size_t compared = 0;
    std::size_t elsewhere = 0;
    Duration longest{};
    std::map<std::string, std::size_t, std::less<>> by_basis;
    std::map<std::pair<std::string, std::string>, std::size_t> moves;
    const auto count = [&](const records::History& history) {
        const auto last = std::ranges::find(history.entries.rbegin(), history.entries.rend(),
                                            routing::routed_note, &records::Entry::outcome);
        if (last == history.entries.rend()) {
            return;
        }
        const std::string cell_uri(last->detail("cell_uri"));
        ++routed;
        ++by_basis[std::string(last->detail("basis"))];
        longest = std::max(longest, last->took);
        compared += cell_uri.empty() ? 0 : 1;
        if (!cell_uri.empty() && cell_uri != last->detail("uri")) {
            ++elsewhere;
            ++moves[{cell_uri, std::string(last->detail("uri"))}];
        }
    };
    const records::CallFilter period = read_period(arguments);
    records::read_histories(*store::open_records(home), period.from, period.to, count);
    json::Value bases;
    for (const std::string_view basis : calls::Route::basis_names) {
        bases.set(basis, by_basis[std::string(basis)]);
    }
    json::Array pairs;
    for (const auto& [uris, calls] : moves) {
        pairs.emplace_back(json::Object{{"cell_uri", uris.first}, {"uri", uris.second}, {"calls", calls}});
    }
    print_line(json::write_indented(json::Object{{"routed", routed},
                                                 {"by_basis", bases},
                                                 {"longest_ms", longest.count()},
                                                 {"with_known_cell", compared},
                                                 {"cell_would_differ", elsewhere},
                                                 {"differences", pairs}}));
    return 0;
}

}  // namespace

Command route_command() {
    std::vector<Option> options = with_data_options(
        {{"--lat", "DEGREES", "The caller's latitude"},
         {"--lon", "DEGREES", "The caller's longitude"},
         {"--radius", "METRES", "The position's uncertainty"},
         {"--confidence", "PERCENT", "The confidence of that radius"},
         {"--cell", "ID", "The serving cell"},
         {"--service", "URN", "Such as urn:service:sos.fire"},
         {"--report", "", "Count the recorded calls that cell routing would have sent elsewhere"}});
    std::ranges::copy(period_options(), std::back_inserter(options));
    return {"route", "Explain where a call from a point or a cell would go", std::move(options),
            [](const Arguments& arguments) {
                const settings::Table config = read_config_option(arguments);
                // A configuration may route by LoST alone, and have no data yet.
                const store::Home home = arguments.has("--config") && !arguments.has("--data")
                                             ? home_option(arguments, config)
                                             : existing_home_option(arguments, config);
                return arguments.has("--report") ? report(arguments, home) : explain(arguments, config, home);
            }};
}

}  // namespace haligate::app
