#pragma once

#include <vector>

#include "calls/calls.hpp"
#include "net/access.hpp"
#include "support/alarms.hpp"

namespace haligate::manage {

/// `/metrics`, in Prometheus's text format (docs/monitoring.md).
class Monitoring {
public:
    Monitoring(const settings::Table& section, const calls::Calls& calls, const Alarms& alarms);

    net::HttpResponse handle(const net::HttpRequest& request) const;

private:
    std::vector<net::Client> clients_;
    const calls::Calls& calls_;
    const Alarms& alarms_;
};

}  // namespace haligate::manage
