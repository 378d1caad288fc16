#pragma once

#include <filesystem>
#include <string>

#include "store/schemas.hpp"

namespace haligate::store {

inline std::string store_file(const std::string& folder, const Schema& schema) {
    return folder + '/' + std::string(schema.name) + ".db";
}

/// Any other fault is for whoever opens the file to name.
inline bool is_missing_or_empty(const std::string& path) {
    std::error_code error;
    return std::filesystem::file_size(path, error) == 0 || error == std::errc::no_such_file_or_directory;
}

/// Lists the stores whose files a gateway has seen in the folder, so that the next can miss them.
inline std::string seen_stores_file(const std::string& folder) {
    return folder + "/stores.seen";
}

/// Says what the store has lost. Its alarm stands for as long as this exists.
inline std::string loss_file(const std::string& folder, const Schema& schema) {
    return folder + '/' + std::string(schema.name) + ".lost";
}

/// Names the PostgreSQL database that the folder's gateway last served from. Absent if it served from SQLite.
inline std::string used_store_file(const std::string& folder) {
    return folder + "/store.used";
}

}  // namespace haligate::store
