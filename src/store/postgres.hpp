#pragma once

#include <memory>
#include <string>

#include "store/database.hpp"
#include "store/schemas.hpp"

namespace haligate::store {

class Server;

/// The first keys of the advisory locks that are taken in a database.
namespace locks {
/// With the hash of a store's name: whoever writes to it alone.
inline constexpr int writer = 0x68616C00;
/// With a generation of the routing data: the gateways that route on it share it.
inline constexpr int routing = writer + 1;
/// With a random key for each writer of records: its own unfinished append.
inline constexpr int append = writer + 2;
}  // namespace locks

std::unique_ptr<Connection> open_postgres(std::shared_ptr<Server> server, const Schema& schema,
                                          const Access& access);

/// haligate_NAME, the schema that holds a store's tables.
std::string namespace_of(const Schema& schema);
/// The statement that waits to be a store's only writer, until the transaction ends.
std::string statement_to_lock(const Schema& schema);

/// The lowest second key with which any connection holds such a lock; nothing if none does.
std::optional<std::int64_t> lowest_key_held(Database& database, int lock);

}  // namespace haligate::store
