#pragma once

#include <memory>
#include <string>

#include "store/database.hpp"
#include "store/schemas.hpp"

namespace haligate::store {

/// The file is not a database, or not a whole one.
class Damaged : public StoreError {
public:
    Damaged(std::string_view path, std::string_view cause);
};

/// A file in WAL mode. It is made, with its folder, if need be.
std::unique_ptr<Connection> open_sqlite(const std::string& path, const Schema& schema, const Access& access);

}  // namespace haligate::store
