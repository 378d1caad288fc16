#pragma once

#include <memory>
#include <vector>

#include "routing/ports.hpp"
#include "store/home.hpp"

namespace haligate::store {

/// The routing data and the ESRK ledger. Neither gets a file until there is something to put in it.
std::unique_ptr<routing::Store> open_routing(const Home& home);

// Each of these is one transaction. What it is given replaces what was stored for the same PSAP and service,
// or the same cell, or with `replaces_all`, everything of its kind. It returns once each gateway that is
// running on the store routes on the result, or after 30 s.

void save_boundaries(const Home& home, const std::vector<routing::Boundary>& boundaries, bool replaces_all);
void save_cells(const Home& home, const std::vector<routing::Cell>& cells, bool replaces_all);

/// That wait, for whatever else has changed the routing data.
void await_routing(const Home& home);

}  // namespace haligate::store
