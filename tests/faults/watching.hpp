#pragma once

#include <string>

#include "haligate/base/text.hpp"
#include "kit/call_load.hpp"
#include "kit/checks.hpp"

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

inline bool has_alarm(const RunningGateway& gateway, const std::string& id) {
    return metric(gateway, "haligate_alarm{id=\"" + id + "\"}") == 1;
}

/// Every call was taken and kept, and every bid got its own caller's address.
inline testing::AssertionResult is_undisturbed(const CallLoad::Tally& tally) {
    const int faults = tally.lost + tally.not_durable + tally.not_taken + tally.denied + tally.wrong +
                       tally.unanswered + tally.unreachable;
    return testing::AssertionResult(faults == 0 && tally.answered > 0) << tally.text();
}

}  // namespace haligate::kit
