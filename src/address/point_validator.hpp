#pragma once

#include <memory>

#include "address/point_store.hpp"
#include "address/validator.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::address {

/// Validates and geocodes against the authority's address points.
std::unique_ptr<Validator> make_point_validator(std::unique_ptr<PointReader> reader,
                                                const mapping::Files& files = {});

}  // namespace haligate::address
