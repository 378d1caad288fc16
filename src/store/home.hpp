#pragma once

#include <memory>
#include <string>

#include "store/database.hpp"
#include "store/schemas.hpp"

namespace haligate::store {

class Server;

/// Where the stores are: files in a data folder, or a PostgreSQL database that any number of nodes share.
/// Its copies share what is known of the server: once that has failed to answer, nobody waits to connect
/// until a thread has found it again.
class Home {
public:
    /// Contacts nothing. Throws BadInput if `url` is neither empty nor a postgresql:// URL.
    explicit Home(std::string folder, const std::string& url = "");

    const std::string& folder() const { return folder_; }
    bool is_shared() const { return server_ != nullptr; }
    bool shares(const Schema& schema) const { return is_shared() && !schema.is_local; }
    /// The folder, or the URL without its password and options.
    std::string name() const;

    /// False if open() would have to make a file.
    bool may_hold(const Schema& schema) const;

    /// The store is made, or migrated in one transaction, if need be. SQLite's is opened now. PostgreSQL's is
    /// connected when it is first used, and again after a failure. Throws NewerFormat, and StoreError.
    Database open(const Schema& schema, const Access& access = {}) const;

    /// Changes nothing. Throws NewerFormat if any store is from a newer release, and Unreachable.
    void check() const;
    /// The same for a gateway that is starting, which then migrates what is shared. If this folder's gateway
    /// has used the database before, it may start without it.
    void prepare_to_serve() const;

private:
    std::string path_of(const Schema& schema) const;

    std::string folder_;
    std::shared_ptr<Server> server_;
};

}  // namespace haligate::store
