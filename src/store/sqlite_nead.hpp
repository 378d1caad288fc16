#pragma once

#include <memory>
#include <string>

#include "nead/neam/ports.hpp"
#include "nead/reference_point.hpp"

namespace haligate::store {

/// The three faces of one database.
struct NeadStores {
    std::shared_ptr<nead::PointLookup> lookup;
    std::shared_ptr<nead::PointStore> points;
    std::shared_ptr<nead::AccountStore> accounts;
};

/// Other processes may use the file at the same time, and a look-up never waits for a writer.
/// Throws StoreError.
NeadStores open_sqlite_nead(const std::string& path);

}  // namespace haligate::store
