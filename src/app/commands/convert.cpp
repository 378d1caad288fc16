#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/formats/formats.hpp"
#include "base/files.hpp"

namespace haligate::app {
namespace {

int convert(const Arguments& arguments) {
    const mapping::Files files = read_mappings(arguments);
    const mapping::Methods methods(files);
    Losses losses;
    const Conversion conversion{files, methods,
                                std::chrono::floor<Duration>(std::chrono::system_clock::now()), losses};
    Message message = read_message(read_file(arguments.text("FILE", "-")), conversion);
    print_line(write_message(std::move(message), arguments.text("--to"), conversion));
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
