#include "app/commands/commands.hpp"
#include "app/data_options.hpp"
#include "app/drain.hpp"
#include "app/huge_pages.hpp"
#include "app/parts/parts.hpp"
#include "app/signals.hpp"
#include "haligate/base/error.hpp"
#include "support/give_way.hpp"
#include "support/log.hpp"

namespace haligate::app {
namespace {

int serve(const Arguments& arguments) {
    if (!arguments.has("--config") && !arguments.has("--lab")) {
        throw BadInput("give a configuration with --config FILE, or use --lab for a test bench");
    }
    const Signals signals;
    ask_for_prompt_turns();
    const HugePages huge_pages;
    Gateway gateway({.config_file = arguments.text("--config"),
                     .data_folder = arguments.text("--data"),
                     .store = store_option(arguments),
                     .lab = arguments.has("--lab"),
                     .any_ports = arguments.has("--any-ports")});
    add_parts(gateway);
    gateway.start();
    print_line(json::write(gateway.addresses()));
    while (signals.wait() == SIGHUP) {
        gateway.reload(add_parts);
    }
    log::info("gateway stopping");
    gateway.find<Drain>()->run();
    return 0;
}

}  // namespace

Command serve_command() {
    return {"serve",
            "Run the gateway. SIGHUP reloads its peers, mappings and certificates",
            {{"--config", "FILE", "The configuration; with --lab, it is laid over that profile"},
             {"--data", "DIR", "Where calls and the NEAD are kept"},
             {"--store", "URL", "Keep them in this PostgreSQL database, which several nodes may share"},
             {"--lab", "", "Use the built-in profile for test benches: loopback only, no TLS"},
             {"--any-ports", "", "Listen on free ports, which the ready line names"}},
            serve};
}

}  // namespace haligate::app
