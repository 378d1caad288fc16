#pragma once

#include <memory>
#include <string>

#include "store/database.hpp"
#include "store/schemas.hpp"

/// What a data folder remembers of the stores that it has lost.
namespace haligate::store {

/// Logs `cause`, and puts it in the store's loss_file().
void note_loss(const std::string& folder, const Schema& schema, const std::string& cause);

/// Returns the new folder that holds the store's files.
std::string move_aside(const std::string& folder, const Schema& schema);

/// The store's file is missing or empty, though a gateway has seen it.
bool has_gone(const std::string& folder, const Schema& schema);

/// Also moves aside a log that the file has left behind. Throws StoreError.
void note_if_gone(const std::string& folder, const Schema& schema);

/// Opens the store's file. A new one would hide that the old one has gone, so that is noted first.
std::unique_ptr<Connection> open_local(const std::string& folder, const Schema& schema, const Access& access);

}  // namespace haligate::store
