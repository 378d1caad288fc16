#include "kit/kamailio.hpp"

#include <stdexcept>

#include <fmt/core.h>

#include "kit/paths.hpp"

namespace haligate::kit {
namespace {

std::vector<std::string> command(const std::string& config, const std::vector<std::string>& definitions,
                                 const std::vector<std::string>& options, std::uint16_t port,
                                 const std::string& runtime) {
    std::vector<std::string> words{"/usr/sbin/kamailio",
                                   "-DD",
                                   "-E",
                                   "-f",
                                   source_path("interop/" + config),
                                   "-Y",
                                   runtime,
                                   "-l",
                                   fmt::format("udp:127.0.0.1:{}", port)};
    for (const std::string& definition : definitions) {
        words.insert(words.end(), {"-A", definition});
    }
    words.insert(words.end(), options.begin(), options.end());
    return words;
}

}  // namespace

Kamailio::Kamailio(const std::string& config, const std::vector<std::string>& definitions,
                   const std::vector<std::string>& options)
    : process_(command(config, definitions, options, port_, runtime_.path())) {
    const std::string bound = fmt::format(" 0100007F:{:04X} ", port_);
    eventually([&] {
        return !process_.is_running() || read_file("/proc/net/udp").find(bound) != std::string::npos;
    });
    if (!process_.is_running()) {
        throw std::runtime_error("Kamailio did not start:\n" + process_.err());
    }
}

}  // namespace haligate::kit
