#include <algorithm>
#include <csignal>
#include <filesystem>
#include <iostream>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/listing.hpp"
#include "app/parts/parts.hpp"
#include "base/embedded.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "lab/scenario/bench.hpp"
#include "lab/scenario/report.hpp"
#include "lab/scenario/runner.hpp"
#include "support/log.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> scenarios();
}

namespace haligate::app {
namespace {

using lab::Scenario;
using settings::Table;

std::atomic<bool> is_interrupted = false;

std::vector<std::string> files_at(const std::string& path) {
    std::error_code no_folder;
    if (!std::filesystem::is_directory(path, no_folder)) {
        return {path};
    }
    std::vector<std::string> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
        if (equals_ignoring_case(entry.path().extension().string(), ".toml")) {
            files.push_back(entry.path().string());
        }
    }
    if (files.empty()) {
        throw BadInput(path + " holds no .toml file");
    }
    std::ranges::sort(files);
    return files;
}

std::vector<Scenario> read_scenarios(const Arguments& arguments) {
    std::vector<Scenario> scenarios;
    for (const std::string& path : arguments.texts("SCENARIO")) {
        for (const std::string& file : files_at(path)) {
            scenarios.push_back(Scenario::read(read_file(file), file));
        }
    }
    if (scenarios.empty()) {
        for (const EmbeddedFile& file : embedded::scenarios()) {
            scenarios.push_back(Scenario::read(file.text, std::string(file.name)));
        }
    }
    const std::vector<std::string> prefixes = arguments.texts("--only");
    for (const std::string& prefix : prefixes) {
        if (std::ranges::none_of(scenarios,
                                 [&](const Scenario& one) { return one.name.starts_with(prefix); })) {
            throw BadInput("--only: no scenario's name begins with " + quote(prefix) + "; see --list");
        }
    }
    std::erase_if(scenarios, [&](const Scenario& one) {
        const auto is_wanted = [&](const std::string& prefix) { return one.name.starts_with(prefix); };
        return (one.is_real_time && arguments.has("--no-real-time")) ||
               (!prefixes.empty() && std::ranges::none_of(prefixes, is_wanted));
    });
    return scenarios;
}

/// A ready line is taken as soon as it comes, since the gateway that prints it keeps the pipe open.
Table read_target_file(const std::string& path) {
    std::string bytes;
    if (path == "-") {
        std::getline(std::cin, bytes);
        bytes += "\n";
    }
    if (!trim(bytes).starts_with('{') || !trim(bytes).ends_with('}')) {
        bytes += read_file(path);
    }
    const std::string origin = path == "-" ? "standard input" : path;
    const std::string text = decode_text(bytes);
    return trim(text).starts_with('{') ? lab::table_of_ready_line(json::parse(text), origin)
                                       : Table::parse(text, origin);
}

/// Nothing if the user names no target.
std::optional<Table> given_target(const Arguments& arguments) {
    std::optional<Table> table;
    if (arguments.has("--target")) {
        table = read_target_file(arguments.text("--target"));
    }
    for (const lab::FaceKind& kind : lab::face_kinds()) {
        if (const std::string option = fmt::format("--{}", kind.name); arguments.has(option)) {
            const Table face = lab::face_table(kind.name, arguments.text(option), option);
            table = table ? table->overlaid_with(face) : face;
        }
    }
    return table;
}

lab::Target read_target(Table table, const Arguments& arguments) {
    for (const std::string key : {"feed", "timeout"}) {
        if (const std::string option = "--" + key; arguments.has(option)) {
            table =
                table.overlaid_with(Table::parse(key + " = " + json::write(arguments.text(option)), option));
        }
    }
    lab::Target target = lab::Target::read(table);
    if (target.faces.empty()) {
        throw BadInput("the target has no address to test");
    }
    target.e2_dialect = e2::Dialect(read_mappings(arguments));
    return target;
}

std::unique_ptr<Gateway> start_gateway(const TemporaryFolder& folder, const std::string& addresses,
                                       const std::string& amf_url) {
    print_line(
        "No target was given, so a private gateway is started on loopback. Its alarms, one of "
        "which a scenario may provoke, go to standard error.");
    if (!addresses.empty()) {
        Arguments import;
        import.set("FILE", {folder.write("addresses.csv", addresses)});
        import.set("--data", {folder.path()});
        if (import_addresses_command().run(import) != 0) {
            throw BadInput("an [address] of the scenarios was refused; --addresses prints the rows");
        }
    }
    // The waits are long, so that a busy machine fails nothing.
    const std::string config = fmt::format(R"(
        log_level = 'error'
        namf.client = [{{ id = 'lab', from = '127.0.0.0/8', url = '{}' }}]
        nead = {{ timeout = '20s', els_timeout = '4s' }}
        e2.update_wait = '30s'
        mlp.default_wait = '30s')",
                                           amf_url);
    auto gateway = std::make_unique<Gateway>(GatewayOptions{.config_file = folder.write("lab.toml", config),
                                                            .data_folder = folder.path(),
                                                            .lab = true,
                                                            .any_ports = true});
    add_parts(*gateway);
    gateway->start();
    return gateway;
}

void write_reports(const Arguments& arguments, const std::vector<lab::ScenarioResult>& results,
                   const std::string& about) {
    if (arguments.has("--junit")) {
        write_file(arguments.text("--junit"), lab::junit_report(results));
    }
    if (arguments.has("--html")) {
        write_file(arguments.text("--html"), lab::html_report(results, about));
    }
}

int run_all(const Arguments& arguments, const std::vector<Scenario>& scenarios, lab::Bench& bench) {
    std::vector<std::string> faces;
    for (const auto& [name, face] : bench.target().faces) {
        faces.push_back(name + " at " + face.address);
    }
    const std::string about =
        fmt::format("Run at {} against {}. Calls were fed by {}.",
                    format_time(std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now())),
                    join(faces, ", "), lab::feed_names().at(static_cast<std::size_t>(bench.target().feed)));
    std::vector<lab::ScenarioResult> results;
    write_reports(arguments, results, about);  // so that a bad path is found before the run
    for (const int number : {SIGINT, SIGTERM}) {
        std::signal(number, [](int caught) {
            is_interrupted = true;  // so as to clean up first
            std::signal(caught, SIG_DFL);
        });
    }
    for (const Scenario& scenario : scenarios) {
        if (!is_interrupted) {
            results.push_back(lab::run_scenario(scenario, bench, is_interrupted));
            print_line(lab::text_report(results.back(), arguments.has("--verbose")));
        }
    }
    if (is_interrupted) {
        results.push_back(
            {"run", "The run", "", {{.requirement = "The run is completed", .cause = "it was interrupted"}}});
    }
    write_reports(arguments, results, about);
    const lab::Tally tally(results);
    print_line(tally.text() + (is_interrupted ? ", and the run was interrupted" : ""));
    if (tally.passed + tally.failed == 0) {
        throw BadInput("nothing was tested");
    }
    return tally.failed == 0 ? 0 : 1;
}

void list(const std::vector<Scenario>& scenarios) {
    json::Array rows;
    for (const Scenario& one : scenarios) {
        const auto count =
            std::ranges::count_if(one.steps, [](const lab::Step& step) { return !step.requirement.empty(); });
        rows.emplace_back(json::Object{{"scenario", one.name},
                                       {"requirements", count},
                                       {"title", one.title + (one.is_real_time ? " (real time)" : "")}});
    }
    print_listing({}, rows, "No scenario is left.");
}

int run_lab(const Arguments& arguments) {
    const std::vector<Scenario> scenarios = read_scenarios(arguments);
    if (arguments.has("--list")) {
        list(scenarios);
        return 0;
    }
    if (arguments.has("--addresses")) {
        fmt::print("{}", lab::addresses_csv(scenarios));
        return 0;
    }
    if (const std::optional<Table> table = given_target(arguments)) {
        // Our simulators' alarms advise a gateway's operator, and the verdicts give each cause anyway.
        log::divert([](log::Level, std::string_view, log::Fields) {});
        lab::Bench bench(read_target(*table, arguments));
        return run_all(arguments, scenarios, bench);
    }
    const TemporaryFolder folder;
    auto amf = std::make_unique<lab::Amf>();
    std::unique_ptr<Gateway> gateway = start_gateway(folder, lab::addresses_csv(scenarios), amf->url());
    const Table own =
        lab::table_of_ready_line(gateway->addresses(), "the private gateway")
            .overlaid_with(Table::parse("np.has_addresses = true\n[amf]", "the private gateway"));
    print_line("");
    lab::Bench bench(read_target(own, arguments), std::move(amf));
    // The gateway goes first, or it would raise alarms as our servers leave.
    const std::unique_ptr<Gateway> first_to_go = std::move(gateway);
    const int status = run_all(arguments, scenarios, bench);
    bench.disconnect();
    return status;
}

}  // namespace

Command lab_command() {
    std::vector<Option> options{
        {.name = "SCENARIO",
         .help = "Scenario files, or folders of them (the built-in ones)",
         .is_repeatable = true},
        {"--list", "", "Check and list the scenarios, and run nothing"},
        {"--only", "NAME", "Take only the scenarios whose names begin like this", false, {}, true},
        {"--no-real-time", "", "Leave out those that measure time, which a busy machine can fail"},
        {"--addresses", "", "Print as CSV the addresses that the target's NEAM must know, and run nothing"},
        {"--junit", "FILE", "Write the verdicts as JUnit XML"},
        {"--html", "FILE", "Write the verdicts and messages as one HTML page"},
        {"--verbose", "", "Print every finding and message, and not only those of failures"},
        {"--target", "FILE",
         "The gateway to test: a TOML file or a ready line, or - for standard input (a private one)"},
        {"--feed", "NAME", "How the target is told of calls (the first that it has)", false,
         lab::feed_names()},
        {"--timeout", "TIME", "How long to wait for an answer (40s)"},
        mappings_option()};
    for (const lab::FaceKind& kind : lab::face_kinds()) {
        options.push_back(
            {fmt::format("--{}", kind.name), kind.has_url ? "URL" : "HOST:PORT", std::string(kind.help)});
    }
    return {"lab", "Run interoperability scenarios against any gateway", options, run_lab};
}

}  // namespace haligate::app
