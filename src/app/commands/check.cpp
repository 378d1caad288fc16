#include "app/commands/commands.hpp"
#include "app/parts/parts.hpp"
#include "haligate/base/text.hpp"

namespace haligate::app {
namespace {

int check(const Arguments& arguments) {
    Gateway gateway({.config_file = arguments.text("FILE"), .lab = arguments.has("--lab"), .is_trial = true});
    add_parts(gateway);
    gateway.start();
    std::vector<std::string> listeners;
    for (const auto& [name, address] : gateway.addresses().members()) {
        listeners.push_back(address.is_text() ? name : "");
    }
    print_line(arguments.text("FILE") + " is valid. It serves " + join(listeners, ", ") + ".");
    return 0;
}

}  // namespace

Command check_command() {
    return {"check",
            "Check a configuration by building a gateway from it, on free ports and without its data",
            {{"FILE", "", "The configuration", true}, {"--lab", "", "Check it as laid over the lab profile"}},
            check};
}

}  // namespace haligate::app
