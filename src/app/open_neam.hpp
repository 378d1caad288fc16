#pragma once

#include <memory>

#include "haligate/mapping/files.hpp"
#include "nead/neam/accounts.hpp"
#include "nead/neam/neam.hpp"
#include "store/nead.hpp"

namespace haligate::app {

/// The NEAM on these stores, with the validator and the ELS hosts that `config` names.
std::shared_ptr<nead::Neam> open_neam(const store::NeadStores& stores, const settings::Table& config,
                                      const store::Home& home, const mapping::Files& files);

}  // namespace haligate::app
