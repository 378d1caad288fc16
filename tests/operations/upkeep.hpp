#pragma once

#include <string>
#include <string_view>

#include "haligate/base/text.hpp"
#include "kit/checks.hpp"
#include "kit/reload.hpp"
#include "lab/clients/e2_client.hpp"

/// What the tests of a running gateway's upkeep share.
namespace haligate::kit {

inline constexpr std::string_view located_call =
    R"({"msisdn": "12025550123", "esrk": "2025110100", "location": {
    "method": "NEAD-DL2", "civic": {"country": "US", "A3": "Elmford", "RD": "Alder", "HNO": "12", "UNIT": "Apartment 7"},
    "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90}}})";

inline json::Value status_of(const RunningGateway& gateway) {
    return json::parse(net::fetch(gateway.address("admin") + "/v1/status").body);
}

/// Null if there is no such peer.
inline json::Value peer_of(const RunningGateway& gateway, std::string_view face, std::string_view id) {
    const json::Value status = status_of(gateway);
    for (const json::Value& peer : status["peers"].items()) {
        if (peer["face"].text() == face && peer["id"].text() == id) {
            return peer;
        }
    }
    return {};
}

inline bool comes_to(const RunningGateway& gateway, std::string_view face, std::string_view id,
                     std::string_view state) {
    return eventually([&] { return peer_of(gateway, face, id)["state"].text() == state; });
}

/// The value of one series, such as `haligate_alarms`, or -1 if there is none.
inline double metric(const RunningGateway& gateway, const std::string& series) {
    const std::string text = net::fetch(gateway.address("admin") + "/metrics").body;
    const std::size_t at = text.find('\n' + series + ' ');
    return at == std::string::npos
               ? -1
               : parse_number(split(std::string_view(text).substr(at + series.size() + 1)).at(0)).value();
}

inline lab::E2Target e2_target(const RunningGateway& gateway) {
    return {.endpoint = net::Endpoint::parse(gateway.address("e2")), .timeout = patience};
}

/// The Location Description of located_call, or "refused".
inline std::string ask(lab::E2Client& ali, const std::string& esme = "LAB") {
    const e2::Message answer = ali.ask({esme, e2::RequestType::initial, "2025110100"}).answer;
    const auto* response = std::get_if<e2::Response>(&answer.body);
    return response != nullptr ? response->location_description : "refused";
}

}  // namespace haligate::kit
