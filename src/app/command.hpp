#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haligate/base/losses.hpp"
#include "haligate/base/time.hpp"

namespace haligate::app {

struct Option {
    /// "--data" for an option, or "FILE" for a positional argument.
    std::string name;
    /// What the help calls an option's value, such as "DIR". An option without one is a flag.
    std::string value;
    std::string help;
    bool is_required = false;
    std::vector<std::string> choices;
    bool is_repeatable = false;
};

/// What the user gave, by option name. A reader throws BadInput, naming the option, for a bad value.
class Arguments {
public:
    void set(const std::string& name, std::vector<std::string> values) { values_[name] = std::move(values); }

    bool has(const std::string& name) const { return values_.contains(name); }
    std::string text(const std::string& name, std::string_view fallback = "") const;
    std::vector<std::string> texts(const std::string& name) const;
    std::optional<double> number(const std::string& name) const;
    std::optional<Duration> duration(const std::string& name) const;

private:
    std::map<std::string, std::vector<std::string>> values_;
};

/// A command as plain data, so that one file alone pays for the option parser's headers.
struct Command {
    std::string name;
    std::string help;
    std::vector<Option> options;
    /// Returns the exit status: 0, or 1 if the answer is no. What it throws is printed, and gives 1.
    std::function<int(const Arguments&)> run;
    std::vector<Command> subcommands;
};

/// Runs what the arguments name. A usage error gives 2.
int run_command_line(const Command& root, int argc, const char* const* argv);

/// One line on standard output, flushed.
void print_line(std::string_view line);
/// Each loss on a line of standard error.
void print_losses(const Losses& losses);

}  // namespace haligate::app
