#pragma once

#include <memory>
#include <string>

#include "site.hpp"

namespace haligate::bench {

/// One worker with no access log, serving one file. It never closes a connection of its own accord.
class Nginx {
public:
    Nginx(std::size_t file_size, bool is_http2);

    /// Asks for the file with as many connections, and as deep, as `shape`.
    Load load(const Workload& shape) const;
    /// The better of two runs, so that no generator's weakness flatters the gateway.
    Tally best(const Workload& shape, double seconds) const;

private:
    Tally under_h2load(const Workload& shape, double seconds) const;

    TemporaryFolder folder_;
    std::string file_;
    bool is_http2_;
    std::string address_;
    std::unique_ptr<kit::Process> process_;
};

}  // namespace haligate::bench
