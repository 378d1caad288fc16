#include "nginx.hpp"

#include <fmt/core.h>

namespace haligate::bench {

Nginx::Nginx(std::size_t file_size, bool is_http2)
    : file_(file_size, 'x'), is_http2_(is_http2), address_(fmt::format("127.0.0.1:{}", kit::free_port())) {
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
    process_ = std::make_unique<kit::Process>(
        std::vector<std::string>{"nginx", "-p", folder_.path(), "-c", folder_.write("nginx.conf", config)});
    process_->await_output("getrlimit");
}

Tally Nginx::best(const Workload& shape, double seconds) const {
    const Tally own = load(shape).flat_out(seconds);
    const Tally outside = under_h2load(shape, seconds);
    return own.rate() > outside.rate() ? own : outside;
}

Load Nginx::load(const Workload& shape) const {
    return Load({address_, is_http2_ ? http2_dialogue : http1_dialogue,
                 [&](std::uint64_t) { return is_http2_ ? "/answer.xml" : http_get("/answer.xml"); },
                 [&](std::uint64_t, std::string_view answer) { return answer.ends_with(file_); },
                 shape.connections, shape.depth},
                *process_);
}

Tally Nginx::under_h2load(const Workload& shape, double seconds) const {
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

}  // namespace haligate::bench
