// How much memory live calls take, and whether waiting requests slow the others.
// Usage: scripts/bench capacity [CALLS [WAITERS]]

#include <algorithm>
#include <deque>

#include <fmt/core.h>
#include <sys/resource.h>

#include "kit/raw_socket.hpp"
#include "kit/running_gateway.hpp"

namespace haligate::kit {
namespace {

std::string post(std::string_view path, std::string_view body) {
    return fmt::format("POST {} HTTP/1.1\r\nHost: bench\r\nContent-Length: {}\r\n\r\n{}", path, body.size(),
                       body);
}

std::string located_call(int number) {
    return fmt::format(
        R"({{"msisdn": "1202{0:07}", "imsi": "00101{0:010}", "imei": "49015420{0:07}", "esrk": "303{0:07}",
        "location": {{"civic": {{"country": "US", "A1": "IL", "A2": "Example", "A3": "Elmford", "RD": "Alder", "STS": "Street",
        "HNO": "{0}", "FLR": "4", "UNIT": "4B", "PC": "60000"}}, "method": "NEAD-DL2", "sources": ["A-GNSS", "WLAN"], "pressure": 101324,
        "geodetic": {{"lat": 41.5, "lon": -88.25, "radius": 25, "confidence": 90, "altitude": 231, "altitude_uncertainty": 3}}}}}})",
        number);
}

std::string unlocated_call(int number) {
    return fmt::format(R"({{"msisdn": "1404{:07}"}})", number);
}

void require(const std::string& response, std::string_view part) {
    if (response.find(part) == std::string::npos) {
        throw std::runtime_error("a wrong answer: " + response);
    }
}

struct Opened {
    std::string id;
    /// Of its location URI.
    std::string path;
};

std::vector<Opened> open_calls(const RunningGateway& gateway, int count, std::string (*call)(int)) {
    constexpr int window = 100;
    RawSocket intake(gateway.address("intake"));
    std::vector<Opened> opened;
    for (int first = 0; first < count; first += window) {
        const int end = std::min(first + window, count);
        for (int number = first; number < end; ++number) {
            intake.send(post("/v1/calls", call(number)));
        }
        for (int number = first; number < end; ++number) {
            const std::string response = intake.receive_http();
            require(response, "201 Created");
            const json::Value body = json::parse(response.substr(response.find('{')));
            opened.push_back({body["id"].text(), net::Url::parse(body["held_uri"].text()).target});
        }
    }
    return opened;
}

double median_bid_microseconds(const RunningGateway& gateway, const std::vector<Opened>& calls) {
    constexpr std::size_t bids = 20'000;
    RawSocket psap(gateway.address("held"));
    std::vector<double> times;
    for (std::size_t i = 0; i < bids; ++i) {
        const std::size_t number = i * 7919 % calls.size();
        const auto start = std::chrono::steady_clock::now();
        psap.send(fmt::format("GET {} HTTP/1.1\r\nHost: bench\r\n\r\n", calls[number].path));
        const std::string response = psap.receive_http();
        times.push_back(
            std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
        require(response, fmt::format("HNO>{}<", number));
    }
    std::ranges::sort(times);
    return times[bids / 2];
}

void measure(int calls, int waiters) {
    RunningGateway gateway({"log_level = 'warning'\nheld.dispatch_wait = '10m'"});
    const double empty = gateway.process().resident_megabytes();
    const std::vector<Opened> located = open_calls(gateway, calls, located_call);
    const double idle = median_bid_microseconds(gateway, located);
    const double full = gateway.process().resident_megabytes();
    fmt::print("{} live calls: {:.0f} MB resident, {:.0f} MB of it at start, {:.0f} bytes a call\n", calls,
               full, empty, (full - empty) * 1e6 / calls);

    std::deque<RawSocket> waiting;
    const std::vector<Opened> unlocated = open_calls(gateway, waiters, unlocated_call);
    for (const Opened& call : unlocated) {
        waiting.emplace_back(gateway.address("held"))
            .send(post(call.path, "<locationRequest responseTime='emergencyDispatch'/>"));
    }
    const double busy = median_bid_microseconds(gateway, located);
    fmt::print(
        "median HELD bid: {:.0f} us idle, {:.0f} us with {} requests waiting ({:.2f} times), {:.0f} MB "
        "resident\n",
        idle, busy, waiters, busy / idle, gateway.process().resident_megabytes());

    // They were really waiting only if each now gets the fix that came after the measurement.
    RawSocket intake(gateway.address("intake"));
    for (std::size_t i = 0; i < waiting.size(); ++i) {
        intake.send(
            post(fmt::format("/v1/calls/{}/locations", unlocated[i].id), R"({"civic": {"RD": "Late"}})"));
        require(waiting[i].receive_http(), "RD>Late<");
        require(intake.receive_http(), "201 Created");
    }
    fmt::print("all {} waiting requests were then answered with a new fix\n", waiters);
}

}  // namespace
}  // namespace haligate::kit

int main(int argc, char** argv) try {
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    haligate::kit::measure(argc > 1 ? std::stoi(argv[1]) : 100'000, argc > 2 ? std::stoi(argv[2]) : 10'000);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
