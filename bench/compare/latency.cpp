#include <deque>

#include <fmt/core.h>

#include "bench.hpp"
#include "kit/raw_socket.hpp"
#include "kit/watching.hpp"
#include "nginx.hpp"
#include "paced.hpp"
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

TopRate top_rate_of(const Bench& bench, Load& load) {
    return [&bench, &load](double seconds) {
        const double rate = load.flat_out(seconds).rate();
        bench.await_rest();
        return rate;
    };
}

void measure_at_half_rate(Bench& bench, const std::string& name, Load& load, std::optional<double> limit) {
    state_when_steady(bench, top_rate_of(bench, load), [&](double top_rate) {
        return latency_of(bench,
                          fmt::format("{} at {} a second, half of its top rate", name, grouped(top_rate / 2)),
                          limit, [&] { return load.paced(top_rate / 2, bench.seconds); });
    });
}

struct Face {
    std::string name;
    Workload workload;
};

void measure_faces(Bench& bench, Site& site, const std::vector<Face>& faces) {
    kit::RunningGateway& gateway = site.gateway();
    for (const Face& face : faces) {
        Load load(face.workload, gateway.process());
        measure_at_half_rate(bench, face.name, load, 2);
    }
    WaitingRebids rebids(gateway, bench.waiting_rebids, bench.rebids_per_connection);
    const auto count = static_cast<std::uint64_t>(imported_points_a_second * (bench.seconds + 1));
    std::uint64_t first_point = bench.points;
    for (const Face& face : faces) {
        Load load(face.workload, gateway.process());
        state_when_steady(bench, top_rate_of(bench, load), [&](double top_rate) {
            const double rate = top_rate / 2;
            PointImport import(gateway.data_folder(), first_point, count);
            first_point += count;
            load.paced(rate, 0.5);  // while the import starts
            Finding finding = latency_of(
                bench,
                fmt::format("{} at {} a second, while {} rebids wait and an import shares its core",
                            face.name, grouped(rate), grouped(static_cast<double>(bench.waiting_rebids))),
                5, [&] { return load.paced(rate, bench.seconds); });
            if (!import.process().is_running()) {
                throw std::runtime_error("the import ended early: " + import.process().err());
            }
            return finding;
        });
    }
    rebids.answer();
}

}  // namespace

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
