#pragma once

#include <fmt/core.h>

#include "kit/checks.hpp"
#include "kit/postgres.hpp"
#include "kit/running_gateway.hpp"
#include "kit/watching.hpp"

namespace haligate::kit {

inline std::string at_floor(const std::string& floor) {
    return fmt::format(R"({{"civic": {{"country": "US", "RD": "Alder", "HNO": "12", "FLR": "{}"}}}})", floor);
}

inline std::string call_at(const std::string& number, const std::string& floor,
                           const std::string& esrk = "") {
    return fmt::format(R"({{"msisdn": "{}", "esrk": "{}", "location": {}}})", number, esrk, at_floor(floor));
}

inline std::string token_of(const json::Value& call) {
    const std::string uri = call["held_uri"].text();
    return uri.substr(uri.rfind('/') + 1);
}

/// By the call's location URI, with this node's address in it. "none" if it has no floor to tell.
inline std::string floor_at(const RunningGateway& node, const json::Value& call) {
    const std::string body = net::fetch(node.address("held") + "/l/" + token_of(call), {}).body;
    const std::size_t end = body.rfind("FLR>");
    const std::size_t start = body.find("FLR>") + 4;
    return end == std::string::npos ? "none" : body.substr(start, body.find('<', start) - start);
}

inline json::Value listed_nodes(const std::string& url) {
    return json::parse(haligate({"nodes", "list", "--store", url, "--json"}).out);
}

}  // namespace haligate::kit
