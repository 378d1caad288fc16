#pragma once

#include <memory>
#include <string>
#include <vector>

#include "routing/ports.hpp"

namespace haligate::store {

/// routing.db and esrks.db in the data folder. Neither is made until there is something to put in it.
std::unique_ptr<routing::Store> open_sqlite_routing(const std::string& data_folder);

// Each of these is one transaction. What it is given replaces what was stored for the same PSAP and service,
// or the same cell, or with `replaces_all`, everything of its kind. It returns once a gateway that is running
// on the folder routes on the result, or after 30 s.

void save_boundaries(const std::string& data_folder, const std::vector<routing::Boundary>& boundaries,
                     bool replaces_all);
void save_cells(const std::string& data_folder, const std::vector<routing::Cell>& cells, bool replaces_all);

}  // namespace haligate::store
