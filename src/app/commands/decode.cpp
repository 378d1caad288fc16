#include <filesystem>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "app/formats/translator.hpp"
#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"

namespace haligate::app {
namespace {

std::string read_octets(const std::vector<std::string>& words) {
    const std::string given = words.empty() ? "-" : join(words, " ");
    std::error_code not_a_path;
    if (given != "-" && !std::filesystem::exists(given, not_a_path)) {
        if (std::optional<std::string> octets = from_hex_dump(given)) {
            return std::move(*octets);
        }
        throw BadInput(quote(given) + " is neither a file nor pairs of hexadecimal digits");
    }
    std::string bytes = read_file(given);
    if (std::optional<std::string> octets = from_hex_dump(decode_text(bytes))) {
        return std::move(*octets);
    }
    if (is_utf8(bytes)) {
        throw BadInput("the input is neither binary nor pairs of hexadecimal digits");
    }
    return bytes;
}

int decode(const Arguments& arguments) {
    const Translator translator(read_mappings(arguments));
    const std::string octets = read_octets(arguments.texts("HEX"));
    if (octets.empty()) {
        throw BadInput("the input is empty");
    }
    const Explanation explanation = translator.explain(octets);
    print_line(explanation.text());
    for (const std::string& fault : explanation.faults()) {
        fmt::print(stderr, "fault: {}\n", fault);
    }
    return explanation.faults().empty() ? 0 : 1;
}

}  // namespace

Command decode_command() {
    return {"decode",
            "Explain an E2, Diameter or MAP message, or a GAD shape, field by field",
            {{.name = "HEX",
              .help = "The message in hexadecimal, or a file of it in hexadecimal or binary (standard input)",
              .is_repeatable = true},
             mappings_option()},
            decode};
}

}  // namespace haligate::app
