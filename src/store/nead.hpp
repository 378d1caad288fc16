#pragma once

#include <memory>

#include "nead/neam/ports.hpp"
#include "nead/reference_point.hpp"
#include "store/home.hpp"

namespace haligate::store {

class VersionHints;

/// The three faces of one database.
struct NeadStores {
    std::shared_ptr<nead::PointLookup> lookup;
    std::shared_ptr<nead::PointStore> points;
    std::shared_ptr<nead::AccountStore> accounts;
};

/// Other processes and nodes may use the store at the same time, and a look-up never waits for a writer.
/// `hints` are only for SQLite. Throws StoreError.
NeadStores open_nead(const Home& home, std::shared_ptr<VersionHints> hints = nullptr);

}  // namespace haligate::store
