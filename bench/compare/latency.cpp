#include "bare_server.hpp"
#include "bench.hpp"
#include "nginx.hpp"
#include "paced.hpp"

namespace haligate::bench {
namespace {

PacedLoad paced(const Bench& bench, std::string name, Load& load) {
    return {std::move(name),
            [&bench, &load](double seconds) {
                bench.await_rest();
                const double rate = load.flat_out(seconds).rate();
                bench.await_rest();
                return rate;
            },
            std::bind_front(&Load::paced, &load)};
}

void measure_face(Bench& bench, Site& site, const std::string& name, const Workload& workload) {
    Load load(workload, site.gateway().process());
    load.exactly(bench.calls);  // first bids are slower, and would understate the top rate
    const PacedLoad face = paced(bench, name, load);
    measure_at_half_rate(bench, face, usual_limit);
    measure_beside_other_work(bench, face, [&]() -> Site& { return site; });
}

}  // namespace

void measure_latency(Bench& bench) {
    {
        constexpr std::size_t size_of_held_answer = 1500;
        const Nginx nginx(size_of_held_answer, false);
        Load load = nginx.load({.connections = bench.concurrency});
        measure_at_half_rate(bench, paced(bench, "nginx", load), std::nullopt);
    }
    {
        constexpr std::size_t size_of_call = 4096;
        BareServer bare(bench.calls * size_of_call);
        measure_at_half_rate(bench,
                             {"A bare server", std::bind_front(&BareServer::top_rate, &bare),
                              std::bind_front(&BareServer::paced, &bare)},
                             std::nullopt);
    }
    Site& calls = bench.with_calls();
    measure_face(bench, calls, "HELD", calls.held(bench.concurrency));
    measure_face(bench, calls, "MLP", calls.mlp(bench.concurrency));
    measure_face(bench, calls, "E2", calls.e2(bench.concurrency));
    Site& points = bench.with_points();
    measure_face(bench, points, "Nq", points.nq(bench.concurrency, bench.points));
}

}  // namespace haligate::bench
