#pragma once

#include <string>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/running_gateway.hpp"

/// What a lab gateway's metrics say of it.
namespace haligate::kit {

/// The value of a metric, named with any labels. Nothing if it is absent or the gateway does not answer.
inline std::optional<double> metric(const RunningGateway& gateway, const std::string& name) {
    std::string page;
    error_of([&] { page = net::fetch(gateway.address("admin") + "/metrics").body; });
    const std::size_t line = page.find('\n' + name + ' ');
    if (line == std::string::npos) {
        return std::nullopt;
    }
    const std::size_t value = line + name.size() + 2;
    return parse_number(page.substr(value, page.find('\n', value) - value));
}

/// Any whose id starts so.
inline bool has_alarm(const RunningGateway& gateway, const std::string& id) {
    return contains(net::fetch(gateway.address("admin") + "/metrics").body, "haligate_alarm{id=\"" + id);
}

}  // namespace haligate::kit
