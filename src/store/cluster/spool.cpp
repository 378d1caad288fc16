#include "store/cluster/spool.hpp"

#include <filesystem>

#include "store/call_document.hpp"
#include "store/folder_files.hpp"

namespace haligate::store {

bool Spool::exists_in(const std::string& data_folder) {
    std::error_code error;
    return std::filesystem::exists(store_file(data_folder, schemas::unsent), error) || error;
}

Database& Spool::database() {
    if (!database_) {
        database_ = home_.open(schemas::unsent);
    }
    return *database_;
}

CallChanges Spool::read() {
    CallChanges changes;
    if (!exists_in(home_.folder())) {
        return changes;
    }
    for (Rows rows = database().query("SELECT id, document FROM unsent"); rows.next();) {
        const calls::CallPtr call = rows.is_null(1) ? nullptr : read_stored_call(rows.text(0), rows.text(1));
        if (call || rows.is_null(1)) {
            changes.emplace(rows.text(0), call);
        }
    }
    return changes;
}

void Spool::add(const CallChanges& changes) {
    Transaction transaction(database());
    for (const auto& [id, call] : changes) {
        database().run("INSERT OR REPLACE INTO unsent VALUES (?, ?)", id,
                       call ? std::optional(write_call(*call)) : std::nullopt);
    }
    transaction.commit();
}

void Spool::remove() {
    database_.reset();
    // What a failure leaves behind is sent again at the next start, which changes nothing.
    std::error_code ignored;
    for (const char* suffix : {"-wal", "-shm", ""}) {
        std::filesystem::remove(store_file(home_.folder(), schemas::unsent) + suffix, ignored);
    }
}

}  // namespace haligate::store
