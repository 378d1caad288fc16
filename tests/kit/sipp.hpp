#pragma once

#include <string>
#include <vector>

#include "kit/paths.hpp"
#include "kit/process.hpp"

namespace haligate::kit {

/// The command with which SIPp plays one call of a scenario in interop/sipp/, on loopback, from `folder`.
inline std::vector<std::string> sipp_command(const std::string& folder, const std::string& next_hop,
                                             const std::string& scenario, std::vector<std::string> options) {
    options.insert(options.begin(), {"env",
                                     "-C",
                                     folder,
                                     "sipp",
                                     next_hop,
                                     "-sf",
                                     source_path("interop/sipp/" + scenario + ".xml"),
                                     "-i",
                                     "127.0.0.1",
                                     "-ci",
                                     "127.0.0.1",
                                     "-mi",
                                     "127.0.0.1",
                                     "-p",
                                     std::to_string(free_port()),
                                     "-m",
                                     "1",
                                     "-r",
                                     "1000",
                                     "-nostdin"});
    return options;
}

}  // namespace haligate::kit
