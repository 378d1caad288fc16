#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "report.hpp"
#include "stalls.hpp"

namespace haligate::bench {

/// Has SIPp play a scenario of interop/sipp/ against a server. Each of `lines` gives one call its fields. A
/// call that fails its checks throws.
Tally play(const kit::Process& server, const std::string& address, const std::string& scenario,
           const std::vector<std::string>& lines, std::vector<std::string> options);

/// Requests on UDP that are never repeated. SIPp's clock moves 4 ms at a time, so it can neither pace nor
/// time them.
struct SipWorkload {
    std::string address;
    std::string method;
    std::function<std::string(std::uint64_t number)> uri;
    std::function<std::string(std::uint64_t number)> headers;
    /// For the NOTIFY, or for the final response to an INVITE.
    std::function<bool(std::uint64_t number, std::string_view answer)> is_right;
};

struct SipOutcome {
    std::uint64_t sent = 0;
    /// With 503 and Retry-After.
    std::uint64_t refused = 0;
    /// The right answers that came before the last request was due.
    std::uint64_t timely = 0;
    /// One for every right answer.
    std::vector<Wait> waits;
};

/// One peer for each rate, all at once. A wrong answer throws.
std::vector<SipOutcome> pace(const SipWorkload& workload, const std::vector<double>& rates, double seconds);

}  // namespace haligate::bench
