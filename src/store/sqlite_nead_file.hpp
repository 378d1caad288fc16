#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "nead/neam/ports.hpp"
#include "store/sqlite.hpp"

namespace haligate::store {

/// Connections to the NEAD's file: one for each thread that is using it at the moment.
class NeadFile {
public:
    struct GiveBack {
        NeadFile* file;
        void operator()(Database* database) const;
    };
    using Lease = std::unique_ptr<Database, GiveBack>;

    /// Opens the first connection, so that a bad file is found out now.
    NeadFile(std::string path, int cache_kib);

    Lease lease();

private:
    std::unique_ptr<Database> connect() const;

    std::string path_;
    int cache_kib_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Database>> idle_;
};

/// False if it exists.
bool insert_owner(Database& database, const std::string& name);

std::shared_ptr<nead::AccountStore> sqlite_accounts(std::shared_ptr<NeadFile> file);

}  // namespace haligate::store
