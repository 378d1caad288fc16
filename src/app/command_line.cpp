#include <algorithm>
#include <span>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include "app/command.hpp"
#include "app/reference.hpp"
#include "haligate/base/text.hpp"

namespace haligate::app {
namespace {

constexpr int usage_error = 2;

void declare(CLI::App& parser, const Option& option) {
    if (option.name.starts_with('-') && option.value.empty()) {
        parser.add_flag(option.name, option.help);
        return;
    }
    CLI::Option* declared = parser.add_option(option.name, CLI::callback_t(), option.help);
    declared->type_name(option.value)->required(option.is_required);
    if (option.is_repeatable) {
        declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
    if (option.is_repeatable && !option.name.starts_with('-')) {
        declared->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
    }
    if (!option.choices.empty()) {
        declared->check(CLI::IsMember(option.choices));
    }
}

void declare(CLI::App& parser, const Command& command) {
    for (const Option& option : command.options) {
        declare(parser, option);
    }
    for (const Command& subcommand : command.subcommands) {
        declare(*parser.add_subcommand(subcommand.name, subcommand.help), subcommand);
    }
    parser.require_subcommand(0, 1);
}

int run(const CLI::App& parser, const Command& command, const std::string& parents) {
    for (const Command& subcommand : command.subcommands) {
        if (parser.got_subcommand(subcommand.name)) {
            return run(*parser.get_subcommand(subcommand.name), subcommand,
                       parents.empty() ? command.name : parents + ' ' + command.name);
        }
    }
    if (!command.run) {
        fmt::print(stderr, "{}", parser.help(parents));
        return usage_error;
    }
    Arguments arguments;
    for (const Option& option : command.options) {
        if (const CLI::Option* given = parser.get_option(option.name); given->count() > 0) {
            arguments.set(option.name, given->results());
        }
    }
    return command.run(arguments);
}

std::string unknown_command(const Command& parent, std::string_view word) {
    std::vector<std::string> names;
    names.reserve(parent.subcommands.size());
    for (const Command& subcommand : parent.subcommands) {
        names.push_back(subcommand.name);
    }
    const auto distance = [&](const std::string& name) { return edit_distance(to_lower(word), name); };
    const std::string nearest = std::ranges::min(names, {}, distance);
    return fmt::format("{} has no command {}; {}", parent.name, quote(word),
                       distance(nearest) <= nearest.size() / 3 ? "did you mean " + nearest + '?'
                                                               : "it has " + join(names, ", "));
}

/// The parser would only call a misspelt command unexpected. Empty if there is none.
std::string find_unknown_command(const Command& command, std::span<const std::string> words) {
    if (command.run || words.empty() || words.front().starts_with('-')) {
        return "";
    }
    const auto named = std::ranges::find(command.subcommands, words.front(), &Command::name);
    return named == command.subcommands.end() ? unknown_command(command, words.front())
                                              : find_unknown_command(*named, words.subspan(1));
}

}  // namespace

int run_command_line(const Command& root, int argc, const char* const* argv) {
    Command whole = root;
    add_reference(whole, HALIGATE_VERSION);
    std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
    if (!words.empty() && words.front() == "help") {
        words.erase(words.begin());
        words.emplace_back("--help");
    }
    if (const std::string complaint = find_unknown_command(whole, words); !complaint.empty()) {
        fmt::print(stderr, "{}\n", complaint);
        return usage_error;
    }
    CLI::App parser(root.help, root.name);
    try {
        parser.set_version_flag("--version", "haligate " HALIGATE_VERSION);
        declare(parser, whole);
        parser.parse(std::vector<std::string>(words.rbegin(), words.rend()));  // it takes them last first
        return run(parser, whole, "");
    } catch (const CLI::ParseError& error) {
        return parser.exit(error) == 0 ? 0 : usage_error;
    } catch (const std::exception& error) {
        fmt::print(stderr, "haligate: {}\n", error.what());
        return 1;
    }
}

}  // namespace haligate::app
