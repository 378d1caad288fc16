#pragma once

#include <memory>

#include "address/validator.hpp"
#include "haligate/mapping/files.hpp"
#include "settings/table.hpp"
#include "store/home.hpp"

namespace haligate::app {

/// The validator that the [validation] section of `config` names: by default, the address points that have
/// been imported. It starts no thread and contacts nothing until it is used.
std::shared_ptr<address::Validator> open_validator(const settings::Table& config, const store::Home& home,
                                                   const mapping::Files& files = {});

}  // namespace haligate::app
