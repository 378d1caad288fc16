#pragma once

#include <string>
#include <vector>

#include "kit/process.hpp"

namespace haligate::kit {

/// Debian's Kamailio in the foreground, on a free UDP port of the loopback address.
class Kamailio {
public:
    /// `config` is a file in interop/; each definition is NAME=VALUE. `options` join its command line.
    Kamailio(const std::string& config, const std::vector<std::string>& definitions,
             const std::vector<std::string>& options = {});

    std::uint16_t port() const { return port_; }
    Process& process() { return process_; }

private:
    TemporaryFolder runtime_;
    std::uint16_t port_ = free_port();
    Process process_;
};

}  // namespace haligate::kit
