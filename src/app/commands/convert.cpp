#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/formats/formats.hpp"
#include "app/formats/translator.hpp"
#include "base/files.hpp"

namespace haligate::app {
namespace {

int convert(const Arguments& arguments) {
    const Translator translator(read_mappings(arguments));
    Identities caller;
    Losses losses;
    const Location location = translator.read(read_file(arguments.text("FILE", "-")), caller, losses);
    print_line(translator.write(caller, location, arguments.text("--to"), losses));
    print_losses(losses);
    return 0;
}

}  // namespace

Command convert_command() {
    return {"convert",
            "Map one message to another format; what is lost goes to standard error",
            {{"FILE", "", "The message, in any format that the gateway reads (standard input)"},
             {"--to", "FORMAT", "What to write", true, format_names()},
             mappings_option()},
            convert};
}

}  // namespace haligate::app
