#include <algorithm>
#include <deque>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/raw_socket.hpp"
#include "kit/watching.hpp"
#include "nginx.hpp"
#include "points.hpp"

namespace haligate::bench {
namespace {

/// More than an import can get through.
constexpr double imported_points_a_second = 100'000;

/// HELD requests, `depth` on each connection, about calls that have no location yet.
class WaitingRebids {
public:
    WaitingRebids(kit::RunningGateway& gateway, std::size_t count, std::size_t depth)
        : gateway_(gateway), calls_(count), depth_(depth) {
        ask_intake([](std::uint64_t number) {
            return http_post("/v1/calls", fmt::format(R"({{"msisdn": "1404{:07}"}})", number));
        });
        for (std::size_t i = 0; i < count; ++i) {
            if (i % depth == 0) {
                sockets_.emplace_back(gateway.address("held"));
            }
            sockets_.back().send(http_post(net::Url::parse(calls_[i]["held_uri"].text()).target,
                                           "<locationRequest responseTime='emergencyDispatch'/>"));
        }
        if (!kit::eventually([&] {
                return kit::metric(gateway, "haligate_waiting_bids") == static_cast<double>(count);
            })) {
            throw std::runtime_error("the rebids are not all waiting");
        }
    }

    /// They were really waiting only if each now gets the fix that came after the measurement.
    void answer() {
        ask_intake([&](std::uint64_t number) {
            return http_post(fmt::format("/v1/calls/{}/locations", calls_[number]["id"].text()),
                             R"({"civic": {"RD": "Late"}})");
        });
        for (std::size_t i = 0; i < calls_.size(); ++i) {
            if (const std::string answer = sockets_[i / depth_].receive_http();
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
    std::size_t depth_;
    std::deque<kit::RawSocket> sockets_;
};

std::vector<double> sorted_milliseconds(const std::vector<Wait>& waits) {
    std::vector<double> times(waits.size());
    std::ranges::transform(waits, times.begin(), &Wait::milliseconds);
    std::ranges::sort(times);
    return times;
}

double percentile(const std::vector<double>& sorted, std::size_t percent) {
    return sorted.at(sorted.size() * percent / 100);
}

/// Returns that rate.
double measure_at_half_rate(Bench& bench, const std::string& name, Load& load, std::optional<double> limit) {
    const double rate = load.flat_out(bench.seconds).rate() / 2;
    bench.await_rest();
    state_latency(bench, fmt::format("{} at {} a second, half of its top rate", name, grouped(rate)), limit,
                  [&] { return load.paced(rate, bench.seconds); });
    return rate;
}

struct Face {
    std::string name;
    Workload workload;
    double half_rate = 0;
};

void measure_faces(Bench& bench, Site& site, std::vector<Face> faces) {
    kit::RunningGateway& gateway = site.gateway();
    for (Face& face : faces) {
        Load load(face.workload, gateway.process());
        face.half_rate = measure_at_half_rate(bench, face.name, load, 2);
    }
    WaitingRebids rebids(gateway, bench.waiting_rebids, bench.rebids_per_connection);
    const auto count = static_cast<std::uint64_t>(imported_points_a_second * (bench.seconds + 1));
    std::uint64_t first_point = bench.points;
    for (const Face& face : faces) {
        Load load(face.workload, gateway.process());
        PointImport import(gateway.data_folder(), first_point, count);
        first_point += count;
        load.paced(face.half_rate, 0.5);  // while the import starts
        state_latency(bench,
                      fmt::format("{} at that rate, while {} rebids wait and an import shares its core",
                                  face.name, grouped(static_cast<double>(bench.waiting_rebids))),
                      5, [&] { return load.paced(face.half_rate, bench.seconds); });
        if (!import.process().is_running()) {
            throw std::runtime_error("the import ended early: " + import.process().err());
        }
    }
    rebids.answer();
}

}  // namespace

void state_latency(Bench& bench, const std::string& what, std::optional<double> limit,
                   const std::function<std::vector<Wait>()>& load) {
    const StallWatch watch(bench.seconds);
    const std::vector<Wait> waits = load();
    std::vector<double> times = sorted_milliseconds(waits);
    std::string result =
        fmt::format("median {:.2f} ms, p99 {:.2f} ms", percentile(times, 50), percentile(times, 99));
    if (const auto spared = watch.spared(waits); spared && spared->size() > waits.size() / 2) {
        times = sorted_milliseconds(*spared);
        result +=
            fmt::format(". Without the {:.1f}% that met a stall of the machine, p99 {:.2f} ms",
                        100 - 100 * static_cast<double>(times.size()) / static_cast<double>(waits.size()),
                        percentile(times, 99));
    }
    bench.report.state(what, result, limit ? fmt::format("p99 under {} ms", *limit) : "",
                       !limit || percentile(times, 99) < *limit);
}

void measure_latency(Bench& bench) {
    {
        constexpr std::size_t size_of_held_answer = 1500;
        const Nginx nginx(size_of_held_answer, false);
        Load load = nginx.load({.connections = bench.concurrency});
        measure_at_half_rate(bench, "nginx", load, std::nullopt);
    }
    Site& calls = bench.with_calls();
    measure_faces(bench, calls,
                  {{"HELD", calls.held(bench.concurrency)},
                   {"MLP", calls.mlp(bench.concurrency)},
                   {"E2", calls.e2(bench.concurrency)}});
    Site& points = bench.with_points();
    measure_faces(bench, points, {{"Nq", points.nq(bench.concurrency, bench.points)}});
}

}  // namespace haligate::bench
