#pragma once

#include "store/backup.hpp"
#include "store/whole_stores.hpp"

namespace haligate::store {

/// Ends the calls that either side knows to have ended, and takes the later state of the others. A call is
/// left out if one that is there has any of its keys, for those must never show an earlier caller.
Copied restore_calls(Database& backup, const Home& home, WholeStores& stores);

}  // namespace haligate::store
