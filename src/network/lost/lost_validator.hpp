#pragma once

#include <memory>

#include "address/validator.hpp"
#include "haligate/mapping/files.hpp"
#include "network/lost/lost_server.hpp"

namespace haligate::network {

/// Validates by findService with validateLocation (RFC 5222 clause 8.3.5). LoST gives neither a geocode nor
/// alternatives, so those come from `points`, where it has them.
std::unique_ptr<address::Validator> make_lost_validator(LostSettings settings,
                                                        std::unique_ptr<address::Validator> points,
                                                        const mapping::Files& files = {});

}  // namespace haligate::network
