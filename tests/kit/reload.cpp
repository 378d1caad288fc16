#include "kit/reload.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"

namespace haligate::kit {

bool reload(RunningGateway& gateway, std::string_view config) {
    Process& process = gateway.process();
    const std::string command = read_file(fmt::format("/proc/{}/cmdline", process.id()));
    const std::vector<std::string_view> words = split(command, std::string_view("\0", 1));
    write_file(std::string(*std::next(std::ranges::find(words, "--config"))), config);

    const std::size_t before = process.err().size();
    const auto has_logged = [&](std::string_view event) {
        return process.err().find(event, before) != std::string::npos;
    };
    kill(process.id(), SIGHUP);
    if (!eventually([&] { return has_logged("configuration reloaded") || has_logged("reload refused"); })) {
        throw std::runtime_error("the reload did not end: " + process.err());
    }
    return has_logged("configuration reloaded");
}

}  // namespace haligate::kit
