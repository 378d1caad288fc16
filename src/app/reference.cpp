#include "app/reference.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::app {
namespace {

/// A command, and the words that name it: "haligate query e2".
struct Entry {
    std::string path;
    const Command* command = nullptr;
};

std::vector<Entry> entries_of(const Command& command, const std::string& parents = "") {
    const std::string path = join({parents, command.name}, " ");
    std::vector<Entry> entries{{path, &command}};
    for (const Command& subcommand : command.subcommands) {
        std::ranges::move(entries_of(subcommand, path), std::back_inserter(entries));
    }
    return entries;
}

bool is_positional(const Option& option) {
    return !option.name.starts_with('-');
}

std::string escaped(std::string_view text, std::string_view special, std::string_view before,
                    std::string_view after = "") {
    std::string out;
    for (const char letter : text) {
        const bool is_special = special.find(letter) != std::string_view::npos;
        out.append(is_special ? before : "").append(1, letter).append(is_special ? after : "");
    }
    return out;
}

std::string roff(std::string_view text) {
    // The zero-width escape keeps a leading dot or quote from being a request.
    // A line may break after a bar.
    return "\\&" + escaped(escaped(text, "\\-", "\\"), "|", "", "\\:");
}

std::string usage_of(const Option& option) {
    const std::string value = option.choices.empty() ? option.value : join(option.choices, "|");
    return (is_positional(option) && !value.empty() ? value : join({option.name, value}, " ")) +
           (option.is_repeatable ? "..." : "");
}

std::string manual(const std::vector<Entry>& entries, std::string_view version) {
    const Command& root = *entries.front().command;
    std::string page = fmt::format(
        ".TH HALIGATE 1 \"\" \"haligate {}\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\nhaligate \\- {}\n"
        ".SH SYNOPSIS\n.B haligate\n.I COMMAND\n.RI [ OPTIONS ]\n.br\n.B haligate \\-\\-version\n"
        ".SH DESCRIPTION\nEvery command takes\n.BR \\-\\-help .\nTo see a call on invented data, run\n"
        ".BR \"haligate demo \\-\\-once\" .\n.SH COMMANDS\n",
        version, root.help);
    for (const auto& [path, command] : entries) {
        if (!command->run) {
            continue;
        }
        page += fmt::format(".SS {}\n{}.\n", roff(path), roff(command->help));
        for (const Option& option : command->options) {
            page += fmt::format(".TP\n\\fB{}\\fR{}\n{}\n", roff(usage_of(option)),
                                option.is_required ? " (required)" : "", roff(option.help));
        }
    }
    return page +
           ".SH EXIT STATUS\n0 on success, 1 on a failure or if the answer is no, and 2 for a wrong command "
           "line.\n"
           ".SH SIGNALS\nSIGHUP makes\n.B serve\nread its configuration again. SIGTERM and SIGINT stop it.\n"
           ".SH FILES\n.TP\n.I /etc/haligate/haligate.toml\nThe configuration of the packaged service.\n"
           ".TP\n.I /var/lib/haligate\nIts calls, records and NEAD.\n"
           ".SH SEE ALSO\nThe manual, which begins at\n.I share/doc/haligate/README.md\nunder the "
           "installation's prefix.";
}

/// Both shells find the command so: `$known` holds every path, and any other word is an argument.
std::string paths_of(const std::vector<Entry>& entries) {
    std::string paths = "|";
    for (const Entry& entry : entries) {
        paths += entry.path + '|';
    }
    return paths;
}

std::string bash_case(const Entry& entry) {
    std::vector<std::string> words;
    std::vector<std::string> options{"--help"};
    std::string values;
    words.reserve(entry.command->subcommands.size());
    for (const Command& subcommand : entry.command->subcommands) {
        words.push_back(subcommand.name);
    }
    for (const Option& option : entry.command->options) {
        if (is_positional(option)) {
            words.push_back(join(option.choices, " "));
            continue;
        }
        options.push_back(option.name);
        if (!option.value.empty()) {
            values += fmt::format("    '{} {}') words='{}' options= ;;\n", entry.path, option.name,
                                  join(option.choices, " "));
        }
    }
    if (entry.path.find(' ') == std::string::npos) {
        options.emplace_back("--version");
    }
    return values + fmt::format("    '{0}' | '{0} -'*) words='{1}' options='{2}' ;;\n", entry.path,
                                join(words, " "), join(options, " "));
}

std::string bash(const std::vector<Entry>& entries) {
    std::string cases;
    for (const Entry& entry : entries) {
        cases += bash_case(entry);
    }
    return fmt::format(R"sh(# Made by `haligate completion bash`.
_haligate() {{
    local known='{}' command=haligate word words options
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}}
    for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
        [[ $known == *"|$command $word|"* ]] && command+=" $word"
    done
    [[ $previous == -* ]] && command+=" $previous"
    case $command in
{}    esac
    [[ $current == -* ]] && words=$options
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _haligate haligate)sh",
                       paths_of(entries), cases);
}

/// For a specification of _arguments, between single quotes.
std::string zsh_text(std::string_view text) {
    return escaped(escaped(text, "\\[]:", "\\"), "'", "'\\", "'");
}

std::string zsh_specification(const Option& option) {
    const std::string action = option.choices.empty() ? "_files" : "(" + join(option.choices, " ") + ")";
    const char* repeat = option.is_repeatable ? "*" : "";
    if (is_positional(option)) {
        return fmt::format("'{}:{}:{}'", repeat, zsh_text(option.help), action);
    }
    return fmt::format("'{}{}[{}]{}'", repeat, option.name, zsh_text(option.help),
                       option.value.empty() ? "" : fmt::format(":{}:{}", zsh_text(option.value), action));
}

std::string zsh(const std::vector<Entry>& entries) {
    std::string cases;
    for (const auto& [path, command] : entries) {
        std::vector<std::string> items;
        items.reserve(command->subcommands.size());
        for (const Command& subcommand : command->subcommands) {
            items.push_back(
                fmt::format("'{}:{}'", subcommand.name, escaped(subcommand.help, "'", "'\\", "'")));
        }
        if (!items.empty()) {
            cases += fmt::format("'{}') commands=(\n    {})\n    _describe command commands ;;\n", path,
                                 join(items, "\n    "));
            continue;
        }
        std::ranges::transform(command->options, std::back_inserter(items), zsh_specification);
        items.emplace_back("'--help[Show the options]'");
        cases += fmt::format("'{}') _arguments \\\n    {} ;;\n", path, join(items, " \\\n    "));
    }
    return fmt::format(R"sh(#compdef haligate
# Made by `haligate completion zsh`.
local known='{}' command=haligate commands
while ((CURRENT > 2)) && [[ $known == *"|$command $words[2]|"* ]]; do
    command+=" $words[2]"
    shift words
    ((CURRENT--))
done
case $command in
{}esac)sh",
                       paths_of(entries), cases);
}

}  // namespace

void add_reference(Command& root, std::string_view version) {
    root.subcommands.push_back(
        {"manual", "Print the man page", {}, [&root, version](const Arguments& /*none*/) {
             print_line(manual(entries_of(root), version));
             return 0;
         }});
    root.subcommands.push_back({"completion",
                                "Print a script that completes these commands in a shell",
                                {{"SHELL", "", "The shell that is to read it", true, {"bash", "zsh"}}},
                                [&root](const Arguments& arguments) {
                                    print_line(
                                        (arguments.text("SHELL") == "zsh" ? zsh : bash)(entries_of(root)));
                                    return 0;
                                }});
}

}  // namespace haligate::app
