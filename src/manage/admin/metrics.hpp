#pragma once

#include <string>

#include "calls/calls.hpp"
#include "manage/admin/status.hpp"

namespace haligate::manage {

/// What the admin listener reports on.
struct Watched {
    const Status& status;
    const calls::Calls& calls;
    const Alarms& alarms;
    std::string_view version;
};

/// All of them, in Prometheus's text format (docs/monitoring.md).
std::string write_metrics(const Watched& gateway);

}  // namespace haligate::manage
