#include "store/backup.hpp"

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/data_options.hpp"

namespace haligate::app {
namespace {

void report(std::FILE* stream, const std::vector<store::Copied>& copies, std::string_view verb) {
    for (const auto& [name, rows, remark] : copies) {
        fmt::print(stream, "{}: {} {} {}{}\n", name, rows, rows == 1 ? "row" : "rows", verb,
                   remark.empty() ? "" : " (" + remark + ')');
    }
}

int back_up(const Arguments& arguments) {
    const std::string path = arguments.text("FILE");
    const store::Home home = home_option(arguments, read_config_option(arguments));
    report(path == "-" ? stderr : stdout, store::back_up(home, path), "saved");
    return 0;
}

int restore(const Arguments& arguments) {
    const store::Home home = home_option(arguments, read_config_option(arguments));
    const std::vector<store::Copied> copies =
        store::restore(home, arguments.text("FILE"), arguments.has("--replace"));
    report(stdout, copies, "restored");
    if (copies.empty()) {
        print_line("The backup is of a gateway that held nothing.");
    }
    return 0;
}

}  // namespace

Command backup_command() {
    std::vector<Option> options = data_options();
    options.insert(options.begin(), {"FILE", "", "Where to write it; - is standard output", true});
    return {"backup", "Save all of a gateway's data in one file, even while it is serving",
            std::move(options), back_up};
}

Command restore_command() {
    std::vector<Option> options = data_options();
    options.insert(options.begin(), {"FILE", "", "The backup; - is standard input", true});
    options.push_back(
        {"--replace", "",
         "Discard the reference points, users, addresses, routing data and fixed lines that are there"});
    return {"restore", "Load a backup into a data folder or PostgreSQL, even while gateways are serving",
            std::move(options), restore};
}

}  // namespace haligate::app
