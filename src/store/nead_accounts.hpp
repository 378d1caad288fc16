#pragma once

#include <memory>
#include <string>

#include "nead/neam/ports.hpp"
#include "store/pool.hpp"

namespace haligate::store {

/// In a transaction that is alone. False if it exists.
bool insert_owner(Database& database, const std::string& name);

std::shared_ptr<nead::AccountStore> open_accounts(std::shared_ptr<Pool> pool);

}  // namespace haligate::store
