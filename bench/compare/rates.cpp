#include <fmt/core.h>

#include "bench.hpp"
#include "nginx.hpp"

namespace haligate::bench {
namespace {

/// The first bid on a call has to render its answer, and is measured apart.
void compare_bids(Bench& bench, const std::string& work, const Workload& workload, std::size_t head_size,
                  Target target) {
    Load load(workload, bench.with_calls().gateway().process());
    const Tally first = load.exactly(bench.calls);
    const Tally repeated = load.flat_out(bench.seconds);
    const std::size_t size = load.answer_size() - head_size;
    bench.await_rest();
    const Tally baseline = Nginx(size, false).best({.connections = bench.concurrency}, bench.seconds);
    const std::string name = fmt::format("nginx, {} bytes", size);
    bench.report.compare(work, repeated, name, baseline, target);
    bench.report.compare("... the first on each call", first, name, baseline, target);
}

/// Of the gateway's HTTP/1.1 answers, roughly. nginx adds a head of its own.
constexpr std::size_t http_head_size = 110;

}  // namespace

void compare_held(Bench& bench) {
    compare_bids(bench, "HELD dereference", bench.with_calls().held(bench.concurrency), http_head_size,
                 {0.5, 1});
}

void compare_mlp(Bench& bench) {
    compare_bids(bench, "MLP eme_lir", bench.with_calls().mlp(bench.concurrency), http_head_size,
                 {0.35, 0.7});
}

void compare_e2(Bench& bench) {
    compare_bids(bench, "E2, overlapping", bench.with_calls().e2(bench.concurrency), 0, {0.6, 1.5});
}

void compare_nq(Bench& bench) {
    Site& site = bench.with_points();
    const Workload workload = site.nq(bench.concurrency, bench.points);
    Load load(workload, site.gateway().process());
    const Tally tally = load.flat_out(bench.seconds);
    bench.await_rest();
    bench.report.compare(fmt::format("Nq, {} points", grouped(static_cast<double>(bench.points))), tally,
                         fmt::format("nginx on HTTP/2, {} bytes", load.answer_size()),
                         Nginx(load.answer_size(), true).best(workload, bench.seconds), {0.6, 1});
}

}  // namespace haligate::bench
