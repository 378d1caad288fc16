// Whether the LRF keeps up with a steady stream of INVITEs over UDP, none of which is ever repeated.
// Usage: scripts/bench invites [A_SECOND [SECONDS]]
// Each is from a new caller and carries a PIDF-LO. Each 300 is acknowledged, and each dialog subscription is
// accepted and told that the call has ended.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <set>

#include "kit/running_gateway.hpp"
#include "kit/service_areas.hpp"
#include "kit/sip_text.hpp"
#include "kit/udp_peer.hpp"

namespace haligate::kit {
namespace {

using Clock = std::chrono::steady_clock;

class Ecscf {
public:
    explicit Ecscf(const std::string& lrf) : socket_(lrf) {}

    void invite() {
        const std::size_t number = sent_.size();
        sent_.emplace_back(Clock::now());
        send(head("INVITE", number, "<urn:service:sos>") +
                 fmt::format("P-Asserted-Identity: <tel:+1202{:07}>\r\nGeolocation: "
                             "<cid:a@example.test>\r\nGeolocation-Routing: yes\r\n"
                             "Content-ID: <a@example.test>\r\nContent-Type: application/pidf+xml\r\n",
                             number),
             pidf_circle(-75.09 + 0.0001 * static_cast<double>(number % 800)));
    }

    void take_until(Clock::time_point end) {
        do {
            for (std::string message = socket_.receive(Duration(Clock::now() < end ? 1 : 0));
                 !message.empty(); message = socket_.receive(Duration(0))) {
                take(message);
            }
        } while (Clock::now() < end);
    }

    /// Milliseconds, for each INVITE that was sent to the right PSAP.
    std::vector<double> delays;
    /// By the subscription's Call-ID, because a NOTIFY may be answered twice.
    std::set<std::string> released;

private:
    std::string head(std::string_view method, std::size_t number, std::string_view to) const {
        return fmt::format(
            "{0} urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP {1};branch=z9hG4bK{2}\r\nFrom: "
            "<sip:caller@{1}>;tag=1\r\n"
            "To: {3}\r\nCall-ID: {2}\r\nCSeq: 1 {0}\r\nContact: <sip:{1}>\r\n",
            method, address_, number, to);
    }

    void send(const std::string& head, const std::string& body = "") const {
        socket_.send(fmt::format("{}Content-Length: {}\r\n\r\n{}", head, body.size(), body));
    }

    void take(std::string_view message) {
        if (message.starts_with("SIP/2.0 300")) {
            const auto number =
                static_cast<std::size_t>(parse_integer(sip_header(message, "Call-ID")).value());
            send(head("ACK", number, sip_header(message, "To")));
            if (const auto at = std::exchange(sent_.at(number), {});
                at && sip_header(message, "Contact").starts_with("<sip:west@")) {
                delays.push_back(std::chrono::duration<double, std::milli>(Clock::now() - *at).count());
            }
        } else if (message.starts_with("SUBSCRIBE")) {
            const std::string id = sip_header(message, "Call-ID");
            socket_.send(
                sip_response(message, "200 OK", "Contact: <sip:" + address_ + ">\r\nExpires: 600\r\n"));
            send(
                fmt::format(
                    "NOTIFY sip:lrf@example.test SIP/2.0\r\nVia: SIP/2.0/UDP {0};branch=z9hG4bK{1}\r\nFrom: "
                    "{2};tag=peer\r\nTo: {3}\r\n"
                    "Call-ID: {1}\r\nCSeq: 1 NOTIFY\r\nEvent: dialog\r\nSubscription-State: terminated\r\n",
                    address_, id, sip_header(message, "To"), sip_header(message, "From")),
                R"(<dialog-info state="full"><dialog id="1"><state>terminated</state></dialog></dialog-info>)");
        } else if (message.starts_with("SIP/2.0 200")) {
            released.insert(sip_header(message, "Call-ID"));
        }
    }

    UdpPeer socket_;
    std::string address_ = socket_.address();
    std::vector<std::optional<Clock::time_point>> sent_;
};

int measure(int rate, int seconds) {
    RunningGateway gateway({"log_level = 'warning'"});
    haligate({"import", "boundaries", "-", "--data", gateway.data_folder()},
             two_towns("sip:west@example.test", "sip:east@example.test"));
    Ecscf ecscf(gateway.address("sip"));
    const int total = rate * seconds;
    const Clock::time_point start = Clock::now();
    for (int number = 1; number <= total; ++number) {
        ecscf.invite();
        ecscf.take_until(start + std::chrono::microseconds(1'000'000LL * number / rate));
    }
    const double took = std::chrono::duration<double>(Clock::now() - start).count();
    ecscf.take_until(Clock::now() + std::chrono::seconds(3));
    std::vector<double>& delays = ecscf.delays;
    std::ranges::sort(delays);
    fmt::print(
        "{} INVITEs in {:.2f} s: {} lost, {} released; median {:.1f} ms, 99th percentile {:.1f} ms; {:.0f} "
        "MB\n",
        total, took, total - std::ssize(delays), ecscf.released.size(), delays.at(delays.size() / 2),
        delays.at(delays.size() * 99 / 100), gateway.process().resident_megabytes());
    return std::ssize(delays) == total ? 0 : 1;
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    return haligate::kit::measure(argc > 1 ? std::stoi(argv[1]) : 1000, argc > 2 ? std::stoi(argv[2]) : 30);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
