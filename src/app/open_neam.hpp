#pragma once

#include <memory>
#include <string>

#include "haligate/mapping/files.hpp"
#include "nead/neam/accounts.hpp"
#include "nead/neam/neam.hpp"
#include "store/sqlite_nead.hpp"

namespace haligate::app {

/// The NEAD's database in a data folder, created if need be.
store::NeadStores open_nead_stores(const std::string& data_folder);

/// The NEAM on those stores, with the validator and the ELS hosts that `config` names.
std::shared_ptr<nead::Neam> open_neam(const store::NeadStores& stores, const settings::Table& config,
                                      const std::string& data_folder, const mapping::Files& files);

}  // namespace haligate::app
