#pragma once

#include <string>

#include "kit/running_gateway.hpp"

/// What a lab gateway's metrics say of it.
namespace haligate::kit {

inline bool shows_metric(const RunningGateway& gateway, const std::string& text) {
    return net::fetch(gateway.address("admin") + "/metrics", {}).body.find(text) != std::string::npos;
}

/// Any whose id starts so.
inline bool has_alarm(const RunningGateway& gateway, const std::string& id) {
    return shows_metric(gateway, "haligate_alarm{id=\"" + id);
}

}  // namespace haligate::kit
