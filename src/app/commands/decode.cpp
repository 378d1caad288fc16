#include <filesystem>

#include <fmt/core.h>

#include "app/commands/commands.hpp"
#include "app/commands/mappings_option.hpp"
#include "base/files.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/e2_explain.hpp"
#include "haligate/codec/gad.hpp"
#include "haligate/codec/lg.hpp"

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

Explanation explain(std::string_view octets, const e2::Dialect& dialect) {
    if (lg::looks_like_lg(octets)) {
        return lg::explain(octets);
    }
    if (gad::looks_like_gad(octets)) {
        // A length before an E2 package can pass for a type of shape.
        if (Explanation shape = gad::explain(octets);
            shape.faults().empty() || !e2::looks_like_e2(octets, dialect.wire)) {
            return shape;
        }
    }
    return e2::explain(octets, dialect);
}

int decode(const Arguments& arguments) {
    const e2::Dialect dialect(read_mappings(arguments));
    const std::string octets = read_octets(arguments.texts("HEX"));
    if (octets.empty()) {
        throw BadInput("the input is empty");
    }
    const Explanation explanation = app::explain(octets, dialect);
    print_line(explanation.text());
    for (const std::string& fault : explanation.faults()) {
        fmt::print(stderr, "fault: {}\n", fault);
    }
    return explanation.faults().empty() ? 0 : 1;
}

}  // namespace

Command decode_command() {
    return {"decode",
            "Explain an E2 or MAP message, or a GAD shape, field by field",
            {{.name = "HEX",
              .help = "The message in hexadecimal, or a file of it in hexadecimal or binary (standard input)",
              .is_repeatable = true},
             mappings_option()},
            decode};
}

}  // namespace haligate::app
