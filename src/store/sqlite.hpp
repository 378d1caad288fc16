#pragma once

#include <memory>
#include <string>

#include "store/database.hpp"
#include "store/schemas.hpp"

namespace haligate::store {

/// A file in WAL mode. It is made, with its folder, if need be.
std::unique_ptr<Connection> open_sqlite(const std::string& path, const Schema& schema, const Access& access);

}  // namespace haligate::store
