#pragma once

#include <memory>

#include "address/point_store.hpp"
#include "store/home.hpp"

/// The authority's address points. Readers never wait for an import.
namespace haligate::store {

std::unique_ptr<address::PointReader> open_address_reader(const Home& home);
std::unique_ptr<address::PointWriter> open_address_writer(const Home& home);

}  // namespace haligate::store
