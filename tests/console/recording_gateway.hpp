#pragma once

#include <gtest/gtest.h>

#include "kit/checks.hpp"
#include "kit/running_gateway.hpp"
#include "kit/web_user.hpp"

namespace haligate {

/// The built program, and the ways of looking at what it has recorded.
class RecordingGateway : public kit::RunningGateway {
public:
    using RunningGateway::RunningGateway;

    /// E2 has no room for all of it.
    static constexpr std::string_view indoor_call =
        R"({"msisdn": "+12025550123", "esrk": "2025110100", "location": {
        "civic": {"country": "US", "A1": "IL", "A3": "Elmford", "HNO": "40", "RD": "College", "STS": "Drive", "FLR": "10",
                  "BLD": "Institute of Applied Materials and Structures", "ROOM": "1024"},
        "method": "NEAD-DL2", "sources": ["A-GNSS"], "pressure": 98640,
        "geodetic": {"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90, "altitude": 231}}})";

    /// Runs a command on its data.
    kit::Outcome run(std::vector<std::string> arguments) const {
        arguments.insert(arguments.end(), {"--data", data_folder()});
        return kit::haligate(std::move(arguments));
    }

    void ask(const std::string& face, std::vector<std::string> arguments) const {
        arguments.insert(arguments.begin(), {"query", face, address(face)});
        kit::haligate(std::move(arguments));
    }

    /// Returns once all that has happened is in the records, which are stored in order.
    void await_records() {
        const std::string uri = "sip:marker" + std::to_string(++markers_) + "@example.test";
        net::fetch(address("held"), net::post("application/held+xml", "<" + uri));
        ASSERT_TRUE(kit::eventually(
            [&] { return kit::contains(run({"calls", "unmatched", "--messages"}).out, uri); }));
    }

    kit::WebUser administrator() const {
        kit::WebUser user(address("admin"));
        user.log_in("admin");
        EXPECT_EQ(user.target(), "/overview");
        return user;
    }

private:
    int markers_ = 0;
};

inline std::size_t count_of(std::string_view text, std::string_view part) {
    std::size_t count = 0;
    for (std::size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) {
        ++count;
    }
    return count;
}

}  // namespace haligate
