#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "store/home.hpp"

namespace haligate::store {

/// Connections to one store: one for each thread that is using it at the moment.
class Pool {
public:
    struct GiveBack {
        Pool* pool;
        void operator()(Database* database) const;
    };
    using Lease = std::unique_ptr<Database, GiveBack>;

    /// Opens the first connection, so that a newer format is found out now.
    Pool(Home home, const Schema& schema, const Access& access);

    Lease lease();

private:
    Home home_;
    const Schema& schema_;
    Access access_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Database>> idle_;
};

}  // namespace haligate::store
