#include "store/pool.hpp"

#include "store/reopening.hpp"

namespace haligate::store {

Pool::Pool(Home home, const Schema& schema, const Access& access)
    : home_(std::move(home)), schema_(schema), access_(access) {
    lease();
}

Pool::Lease Pool::lease() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
        lock.unlock();
        return {new Database(open_when_possible(home_, schema_, access_)), {this}};
    }
    Lease leased(idle_.back().release(), {this});
    idle_.pop_back();
    return leased;
}

void Pool::GiveBack::operator()(Database* database) const {
    // PostgreSQL allows 100 connections by default, for all the nodes together.
    const std::size_t most_idle = database->is_postgresql() ? 4 : 16;
    std::unique_ptr<Database> owned(database);
    const std::scoped_lock lock(pool->mutex_);
    if (pool->idle_.size() < most_idle) {
        pool->idle_.push_back(std::move(owned));
    }
}

}  // namespace haligate::store
