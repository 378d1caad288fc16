#include <deque>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/raw_socket.hpp"
#include "points.hpp"

namespace haligate::bench {
namespace {

/// More than an import can get through.
constexpr double imported_points_a_second = 100'000;

/// HELD requests, each on a connection of its own, about calls that have no location yet.
class WaitingRebids {
public:
    WaitingRebids(kit::RunningGateway& gateway, std::size_t count) : gateway_(gateway), calls_(count) {
        ask_intake([](std::uint64_t number) {
            return http_post("/v1/calls", fmt::format(R"({{"msisdn": "1404{:07}"}})", number));
        });
        for (const json::Value& call : calls_) {
            sockets_.emplace_back(gateway.address("held"))
                .send(http_post(net::Url::parse(call["held_uri"].text()).target,
                                "<locationRequest responseTime='emergencyDispatch'/>"));
        }
    }

    /// They were really waiting only if each now gets the fix that came after the measurement.
    void answer() {
        ask_intake([&](std::uint64_t number) {
            return http_post(fmt::format("/v1/calls/{}/locations", calls_[number]["id"].text()),
                             R"({"civic": {"RD": "Late"}})");
        });
        for (kit::RawSocket& socket : sockets_) {
            if (const std::string answer = socket.receive_http();
                answer.find("RD>Late<") == std::string::npos) {
                throw std::runtime_error("a rebid did not wait for its fix: " + answer);
            }
        }
    }

private:
    void ask_intake(std::function<std::string(std::uint64_t)> request) {
        const auto keep = [&](std::uint64_t number, std::string_view answer) {
            calls_[number] = json::parse(answer.substr(answer.find('{')));
            return answer.starts_with("HTTP/1.1 201");
        };
        Load({gateway_.address("intake"), http1_dialogue, std::move(request), keep, 64}, gateway_.process())
            .exactly(calls_.size());
    }

    kit::RunningGateway& gateway_;
    std::vector<json::Value> calls_;
    std::deque<kit::RawSocket> sockets_;
};

struct Face {
    std::string name;
    Workload workload;
    double half_rate = 0;
};

void measure_faces(Bench& bench, Site& site, std::vector<Face> faces) {
    kit::RunningGateway& gateway = site.gateway();
    for (Face& face : faces) {
        Load load(face.workload, gateway.process());
        face.half_rate = load.flat_out(bench.seconds).rate() / 2;
        state_latency(
            bench, fmt::format("{} at {} a second, half of its top rate", face.name, grouped(face.half_rate)),
            load.paced(face.half_rate, bench.seconds), 2);
    }
    WaitingRebids rebids(gateway, bench.waiting_rebids);
    const auto count = static_cast<std::uint64_t>(imported_points_a_second * bench.seconds);
    std::uint64_t first_point = bench.points;
    for (const Face& face : faces) {
        PointImport import(gateway.data_folder(), first_point, count);
        first_point += count;
        const std::vector<double> delays =
            Load(face.workload, gateway.process()).paced(face.half_rate, bench.seconds);
        if (!import.process().is_running()) {
            throw std::runtime_error("the import ended early: " + import.process().err());
        }
        state_latency(bench,
                      fmt::format("{} at that rate, while {} rebids wait and an import shares its core",
                                  face.name, grouped(static_cast<double>(bench.waiting_rebids))),
                      delays, 5);
    }
    rebids.answer();
}

}  // namespace

void state_latency(Bench& bench, const std::string& what, const std::vector<double>& delays, double limit) {
    const double p99 = delays.at(delays.size() * 99 / 100);
    bench.report.state(what,
                       fmt::format("p99 {:.2f} ms; median {:.2f} ms, slowest {:.1f} ms", p99,
                                   delays.at(delays.size() / 2), delays.back()),
                       fmt::format("p99 under {} ms", limit), p99 < limit);
}

void measure_latency(Bench& bench) {
    Site& calls = bench.with_calls();
    measure_faces(bench, calls,
                  {{"HELD", calls.held(bench.concurrency)},
                   {"MLP", calls.mlp(bench.concurrency)},
                   {"E2", calls.e2(bench.concurrency)}});
    Site& points = bench.with_points();
    measure_faces(bench, points, {{"Nq", points.nq(bench.concurrency, bench.points)}});
}

}  // namespace haligate::bench
