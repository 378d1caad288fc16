#pragma once

#include <memory>
#include <string>

#include "address/point_store.hpp"

/// The authority's address points, in addresses.db of the data folder. Readers never wait for an import.
namespace haligate::store {

std::unique_ptr<address::PointReader> open_address_reader(const std::string& data_folder);
std::unique_ptr<address::PointWriter> open_address_writer(const std::string& data_folder);

}  // namespace haligate::store
