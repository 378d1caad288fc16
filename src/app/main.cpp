#include <csignal>
#include <cstdio>
#include <tuple>

#include <fmt/core.h>
#include <unistd.h>

#include "app/commands/commands.hpp"
#include "app/commands/query_options.hpp"
#include "haligate/base/unicode.hpp"
#include "support/give_way.hpp"
#include "support/log.hpp"

namespace {

/// A log is for a gateway. Any other command tells its user only what went wrong, in words.
void tell_user(haligate::log::Level level, std::string_view event, haligate::log::Fields fields) {
    if (level < haligate::log::Level::warning) {
        return;
    }
    std::string text = fmt::format("haligate: {}\n", event);
    for (const auto& [key, value] : fields) {
        text += fmt::format("  {}: {}\n", key, haligate::clean_text(value));
    }
    std::fputs(text.c_str(), stderr);
}

}  // namespace

int main(int argc, char** argv) {
    using namespace haligate::app;
    // A peer that has gone, or a file that may grow no more, is an error to handle and no reason to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    const std::string_view verb = argc > 1 ? argv[1] : "";
    if (verb != "serve" && verb != "demo") {
        haligate::log::divert(tell_user);
    }
    // Provisioning must not delay the answers of a gateway that shares this machine's cores.
    if (verb == "import") {
        std::ignore = nice(10);
        haligate::give_way_to_answers();
    }
    const Command query{
        .name = "query",
        .help = "Ask any server as a PSAP or a location server would",
        .subcommands = {with_tls_advice(query_e2_command()), with_tls_advice(query_mlp_command()),
                        with_tls_advice(query_held_command()), with_tls_advice(query_sip_command()),
                        with_tls_advice(query_nq_command())}};
    const Command import{
        .name = "import",
        .help = "Load data from a file",
        .subcommands = {import_addresses_command(), import_points_command(), import_boundaries_command(),
                        import_cells_command(), import_lines_command()}};
    return run_command_line(
        {.name = "haligate",
         .help = "An emergency-location gateway between mobile networks and PSAPs",
         .subcommands = {init_command(), serve_command(), demo_command(), check_command(), convert_command(),
                         query, import, calls_command(), report_command(), route_command(), decode_command(),
                         testbed_command(), lab_command(), users_command(), owners_command(),
                         backup_command(), restore_command(), nodes_command()}},
        argc, argv);
}
