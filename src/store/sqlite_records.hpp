#pragma once

#include <memory>
#include <string>

#include "records/archive.hpp"

namespace haligate::store {

/// One connection to records.db in the data folder. Open one for each thread that reads.
std::unique_ptr<records::Archive> open_sqlite_records(const std::string& data_folder);

}  // namespace haligate::store
