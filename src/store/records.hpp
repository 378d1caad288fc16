#pragma once

#include <memory>

#include "records/archive.hpp"
#include "store/home.hpp"

namespace haligate::store {

/// One connection to the records. Open one for each thread that reads.
std::unique_ptr<records::Archive> open_records(const Home& home);

}  // namespace haligate::store
