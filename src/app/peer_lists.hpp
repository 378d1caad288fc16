#pragma once

#include <string>
#include <vector>

#include "manage/admin/status.hpp"
#include "settings/table.hpp"

namespace haligate::app {

/// Tells `status` of the clients and servers that a valid configuration names, apart from those under keys
/// that are not yet in force.
void list_peers(const settings::Table& config, const std::vector<std::string>& not_in_force,
                manage::Status& status);

}  // namespace haligate::app
