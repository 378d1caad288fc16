#include "sip_load.hpp"

#include <algorithm>
#include <deque>

#include <fmt/core.h>

#include "kit/sip_text.hpp"
#include "kit/sipp.hpp"
#include "kit/udp_peer.hpp"
#include "machine.hpp"
#include "support/crypto.hpp"

namespace haligate::bench {
namespace {

class Peer {
public:
    Peer(const SipWorkload& workload, double rate, double seconds)
        : workload_(workload),
          socket_(workload.address),
          rate_(rate),
          seconds_(seconds),
          is_settled_(static_cast<std::size_t>(rate * seconds)) {
        outcome.waits.resize(is_settled_.size());  // touched now, so that no page fault holds up the schedule
        outcome.waits.clear();
    }

    /// Sends some of what is due, and takes all that has come. False once every request has its answer.
    bool step(Clock::time_point start) {
        const std::uint64_t due = count_due(start, rate_, is_settled_.size());
        for (int burst = 0; burst < 32 && outcome.sent < due; ++burst, ++outcome.sent) {
            socket_.send(request(workload_.method, outcome.sent, workload_.headers(outcome.sent)));
        }
        for (std::string message; !(message = socket_.receive(Duration(0))).empty();) {
            take(message, start);
        }
        return outcome.refused + outcome.waits.size() < is_settled_.size();
    }

    SipOutcome outcome;

private:
    std::string request(const std::string& method, std::uint64_t number, const std::string& headers) const {
        return socket_.sip_request(method, workload_.uri(number), prefix_ + std::to_string(number), headers);
    }

    void take(const std::string& message, Clock::time_point start) {
        const Clock::time_point now = Clock::now();
        const std::string id = kit::sip_header(message, "Call-ID");
        if (!id.starts_with(prefix_) || message.starts_with("SIP/2.0 100") ||
            message.starts_with("SIP/2.0 200")) {
            return;
        }
        const auto number = static_cast<std::size_t>(parse_integer(id.substr(prefix_.size())).value());
        if (message.starts_with("NOTIFY")) {
            socket_.send(kit::sip_response(message));
        } else if (workload_.method == "INVITE") {
            std::string ack = request("ACK", number, "");
            const std::string to = kit::sip_header(message, "To");
            socket_.send(ack.insert(ack.find("\r\nCall-ID"), to.substr(to.rfind(';'))));
        }
        if (is_settled_.at(number)) {
            return;
        }
        is_settled_[number] = true;
        if (message.starts_with("SIP/2.0 503") && !kit::sip_header(message, "Retry-After").empty()) {
            ++outcome.refused;
        } else if (workload_.is_right(number, message)) {
            outcome.waits.push_back({time_due(start, number, rate_), now});
            outcome.timely += seconds_since(start) <= seconds_ ? 1 : 0;
        } else {
            throw std::runtime_error("a wrong answer came: " + message);
        }
    }

    const SipWorkload& workload_;
    kit::UdpPeer socket_;
    std::string prefix_ = to_hex(random_bytes(4));
    double rate_;
    double seconds_;
    std::vector<bool> is_settled_;
};

std::uint64_t final_count(const std::string& statistics, std::string_view column) {
    const std::vector<std::string_view> lines = split(statistics, "\n");
    const std::vector<std::string_view> names = split(lines.front(), ";");
    const auto index = static_cast<std::size_t>(std::ranges::find(names, column) - names.begin());
    return static_cast<std::uint64_t>(parse_integer(split(lines.back(), ";").at(index)).value());
}

}  // namespace

Tally play(const kit::Process& server, const std::string& address, const std::string& scenario,
           const std::vector<std::string>& lines, std::vector<std::string> options) {
    const TemporaryFolder folder;
    options.insert(options.end(),
                   {"-inf", folder.write("calls.csv", "SEQUENTIAL\n" + join(lines, "\n") + '\n'),
                    "-buff_size", "4194304", "-trace_stat", "-stf", "statistics.csv"});
    return measure(server, [&] {
        kit::Process sipp(kit::sipp_command(folder.path(), address, scenario, options));
        if (sipp.wait(std::chrono::hours(1)) != 0) {
            throw std::runtime_error(fmt::format("SIPp's {} failed: {}", scenario, sipp.err()));
        }
        return final_count(read_file(folder.path() + "/statistics.csv"), "SuccessfulCall(C)");
    });
}

std::vector<SipOutcome> pace(const SipWorkload& workload, const std::vector<double>& rates, double seconds) {
    constexpr double time_for_stragglers = 5;
    std::deque<Peer> peers;
    for (const double rate : rates) {
        peers.emplace_back(workload, rate, seconds);
    }
    const Clock::time_point start = Clock::now();
    for (bool is_busy = true; is_busy && seconds_since(start) < seconds + time_for_stragglers;) {
        is_busy = std::ranges::count_if(peers, [&](Peer& peer) { return peer.step(start); }) > 0;
    }
    std::vector<SipOutcome> outcomes;
    outcomes.reserve(peers.size());
    for (Peer& peer : peers) {
        outcomes.push_back(std::move(peer.outcome));
    }
    return outcomes;
}

}  // namespace haligate::bench
