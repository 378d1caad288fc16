#pragma once

#include <vector>

#include "manage/admin/metrics.hpp"
#include "net/access.hpp"
#include "net/http/message.hpp"

namespace haligate::manage {

/// The admin listener's routes for machines (docs/monitoring.md).
class Monitoring {
public:
    Monitoring(const settings::Table& section, Watched gateway);

    static std::vector<std::string_view> paths();
    /// Whether its path is one of these routes.
    static bool serves(const net::HttpRequest& request);
    net::HttpResponse handle(const net::HttpRequest& request) const;

private:
    std::vector<net::Client> clients_;
    Watched gateway_;
};

}  // namespace haligate::manage
