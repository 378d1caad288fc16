#include <fmt/core.h>

#include "bench.hpp"

namespace haligate::bench {
namespace {

/// One worker with no access log, serving one file. It never closes a connection of its own accord.
class Nginx {
public:
    Nginx(std::size_t file_size, bool is_http2) : file_(file_size, 'x'), is_http2_(is_http2) {
        folder_.write("answer.xml", file_);
        std::string temporary_paths;
        for (const char* use : {"client_body", "proxy", "fastcgi", "uwsgi", "scgi"}) {
            temporary_paths += fmt::format("{0}_temp_path {0}; ", use);
        }
        const std::string config = fmt::format(
            "daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {{ "
            "worker_connections 8192; }} "
            "http {{ access_log off; keepalive_requests 1000000000; {} server {{ listen {} {}; root .; }} }}",
            temporary_paths, address_, is_http2 ? "http2" : "");
        const Pinned pinned(server_core());
        process_ = std::make_unique<kit::Process>(std::vector<std::string>{
            "nginx", "-p", folder_.path(), "-c", folder_.write("nginx.conf", config)});
        process_->await_output("getrlimit");
    }

    /// The better of two runs, so that no generator's weakness flatters the gateway.
    Tally best(const Workload& shape, double seconds) const {
        const Tally own = under_own_load(shape, seconds);
        const Tally outside = under_h2load(shape, seconds);
        return own.rate() > outside.rate() ? own : outside;
    }

private:
    Tally under_own_load(const Workload& shape, double seconds) const {
        return Load({address_, is_http2_ ? http2_dialogue : http1_dialogue,
                     [&](std::uint64_t) { return is_http2_ ? "/answer.xml" : http_get("/answer.xml"); },
                     [&](std::uint64_t, std::string_view answer) { return answer.ends_with(file_); },
                     shape.connections, shape.depth},
                    *process_)
            .flat_out(seconds);
    }

    Tally under_h2load(const Workload& shape, double seconds) const {
        std::vector<std::string> command{"h2load", fmt::format("--duration={:.0f}ms", seconds * 1e3),
                                         fmt::format("--clients={}", shape.connections),
                                         fmt::format("--max-concurrent-streams={}", shape.depth),
                                         fmt::format("http://{}/answer.xml", address_)};
        if (!is_http2_) {
            command.emplace_back("--h1");
        }
        Tally tally = measure(*process_, [&] {
            constexpr std::string_view label = "status codes: ";
            const kit::Outcome outcome = kit::run(command);
            const std::size_t codes = outcome.out.find(label);
            if (codes == std::string::npos || outcome.out.find("0 3xx, 0 4xx, 0 5xx") == std::string::npos) {
                throw std::runtime_error("h2load failed: " + outcome.out + outcome.err);
            }
            return std::stoull(outcome.out.substr(codes + label.size()));
        });
        tally.seconds = seconds;  // less its own start and end
        return tally;
    }

    TemporaryFolder folder_;
    std::string file_;
    bool is_http2_;
    std::string address_ = fmt::format("127.0.0.1:{}", kit::free_port());
    std::unique_ptr<kit::Process> process_;
};

/// The first bid on a call has to render its answer, and is measured apart.
void compare_bids(Bench& bench, const std::string& work, const Workload& workload, std::size_t head_size,
                  Target target) {
    Load load(workload, bench.with_calls().gateway().process());
    const Tally first = load.exactly(bench.calls);
    const Tally repeated = load.flat_out(bench.seconds);
    const std::size_t size = load.answer_size() - head_size;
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
    bench.report.compare(fmt::format("Nq, {} points", grouped(static_cast<double>(bench.points))), tally,
                         fmt::format("nginx on HTTP/2, {} bytes", load.answer_size()),
                         Nginx(load.answer_size(), true).best(workload, bench.seconds), {0.6, 1});
}

}  // namespace haligate::bench
