// Whether the LRF keeps up with a steady stream of INVITEs over UDP, none of which is ever repeated.
// Usage: scripts/bench invites [A_SECOND [SECONDS]]
// Each is from a new caller and carries a PIDF-LO. Each 300 is acknowledged, and each dialog subscription is
// accepted and told that the call has ended.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include <netinet/in.h>
#include <poll.h>
#include <unistd.h>

#include "kit/running_gateway.hpp"
#include "kit/service_areas.hpp"

namespace haligate::kit {
namespace {

using Clock = std::chrono::steady_clock;

std::string_view header(std::string_view message, const std::string& name) {
    const std::size_t start = message.find("\r\n" + name + ": ") + name.size() + 4;
    return message.substr(start, message.find('\r', start) - start);
}

class Ecscf {
public:
    explicit Ecscf(const std::string& lrf) {
        const sockaddr_in address{
            AF_INET, htons(net::Endpoint::parse(lrf).port), {htonl(INADDR_LOOPBACK)}, {}};
        const int room = 4 << 20;
        setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
        sockaddr_in own{};
        socklen_t size = sizeof own;
        if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
            getsockname(socket_, reinterpret_cast<sockaddr*>(&own), &size) != 0) {
            throw std::runtime_error("cannot reach " + lrf);
        }
        address_ = fmt::format("127.0.0.1:{}", ntohs(own.sin_port));
    }
    ~Ecscf() { close(socket_); }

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
        std::array<char, 8192> bytes{};
        do {
            pollfd wanted{socket_, POLLIN, 0};
            poll(&wanted, 1, Clock::now() < end ? 1 : 0);
            for (ssize_t size = 0; (size = recv(socket_, bytes.data(), bytes.size(), MSG_DONTWAIT)) > 0;) {
                take({bytes.data(), static_cast<std::size_t>(size)});
            }
        } while (Clock::now() < end);
    }

    /// Milliseconds, for each INVITE that was sent to the right PSAP.
    std::vector<double> delays;
    std::size_t released = 0;

private:
    std::string head(std::string_view method, std::size_t number, std::string_view to) const {
        return fmt::format(
            "{0} urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP {1};branch=z9hG4bK{2}\r\nFrom: "
            "<sip:caller@{1}>;tag=1\r\n"
            "To: {3}\r\nCall-ID: {2}\r\nCSeq: 1 {0}\r\nContact: <sip:{1}>\r\n",
            method, address_, number, to);
    }

    void send(const std::string& head, const std::string& body = "") const {
        const std::string message = fmt::format("{}Content-Length: {}\r\n\r\n{}", head, body.size(), body);
        ::send(socket_, message.data(), message.size(), 0);
    }

    void take(std::string_view message) {
        if (message.starts_with("SIP/2.0 300")) {
            const auto number = static_cast<std::size_t>(parse_integer(header(message, "Call-ID")).value());
            send(head("ACK", number, header(message, "To")));
            if (const auto at = std::exchange(sent_.at(number), {});
                at && header(message, "Contact").starts_with("<sip:west@")) {
                delays.push_back(std::chrono::duration<double, std::milli>(Clock::now() - *at).count());
            }
        } else if (message.starts_with("SUBSCRIBE")) {
            const std::string_view id = header(message, "Call-ID");
            send(
                fmt::format("SIP/2.0 200 OK\r\nVia: {}\r\nFrom: {}\r\nTo: {};tag=2\r\nCall-ID: {}\r\nCSeq: "
                            "{}\r\nContact: <sip:{}>\r\nExpires: 600\r\n",
                            header(message, "Via"), header(message, "From"), header(message, "To"), id,
                            header(message, "CSeq"), address_));
            send(
                fmt::format(
                    "NOTIFY sip:lrf@example.test SIP/2.0\r\nVia: SIP/2.0/UDP {0};branch=z9hG4bK{1}\r\nFrom: "
                    "{2};tag=2\r\nTo: {3}\r\n"
                    "Call-ID: {1}\r\nCSeq: 1 NOTIFY\r\nEvent: dialog\r\nSubscription-State: terminated\r\n",
                    address_, id, header(message, "To"), header(message, "From")),
                R"(<dialog-info state="full"><dialog id="1"><state>terminated</state></dialog></dialog-info>)");
        } else if (message.starts_with("SIP/2.0 200")) {
            ++released;
        }
    }

    int socket_ = socket(AF_INET, SOCK_DGRAM, 0);
    std::string address_;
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
        total, took, total - std::ssize(delays), ecscf.released, delays.at(delays.size() / 2),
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
