#pragma once

#include <string>

#include "store/schemas.hpp"

namespace haligate::store {

inline std::string store_file(const std::string& folder, const Schema& schema) {
    return folder + '/' + std::string(schema.name) + ".db";
}

/// Names the PostgreSQL database that the folder's gateway last served from. Absent if it served from SQLite.
inline std::string used_store_file(const std::string& folder) {
    return folder + "/store.used";
}

}  // namespace haligate::store
