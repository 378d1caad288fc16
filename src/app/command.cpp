#include "app/command.hpp"

#include <cstdio>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::app {
namespace {

template <typename Parse>
auto parsed(const Arguments& arguments, const std::string& name, Parse parse, std::string_view expected) {
    const auto value = parse(arguments.text(name));
    if (!value && arguments.has(name)) {
        throw BadInput(fmt::format("{}: {} is not {}", name, quote(arguments.text(name)), expected));
    }
    return value;
}

}  // namespace

std::string Arguments::text(const std::string& name, std::string_view fallback) const {
    return has(name) ? values_.at(name).back() : std::string(fallback);
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>();
}

std::optional<double> Arguments::number(const std::string& name) const {
    return parsed(*this, name, parse_number, "a number");
}

std::optional<Duration> Arguments::duration(const std::string& name) const {
    return parsed(*this, name, parse_duration, "a length of time, such as 500ms, 8s or 2h");
}

void print_line(std::string_view line) {
    fmt::print("{}\n", line);
    std::fflush(stdout);
}

void print_losses(const Losses& losses) {
    for (const std::string& loss : losses.describe()) {
        fmt::print(stderr, "{}\n", loss);
    }
}

}  // namespace haligate::app
