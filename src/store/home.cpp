#include "store/home.hpp"

#include <filesystem>

#include "base/files.hpp"
#include "store/folder_files.hpp"
#include "store/loss_notes.hpp"
#include "store/postgres.hpp"
#include "store/postgres_server.hpp"
#include "support/log.hpp"

namespace haligate::store {

Home::Home(std::string folder, const std::string& url)
    : folder_(std::move(folder)), server_(url.empty() ? nullptr : std::make_shared<Server>(url)) {}

std::string Home::name() const {
    return server_ ? server_->name() : folder_;
}

std::string Home::path_of(const Schema& schema) const {
    return store_file(folder_, schema);
}

bool Home::may_hold(const Schema& schema) const {
    // SQLite deletes the log of an empty file that it opens.
    return shares(schema) || !is_missing_or_empty(path_of(schema));
}

Database Home::open(const Schema& schema, const Access& access) const {
    return {shares(schema) ? open_postgres(server_, schema, access) : open_local(folder_, schema, access),
            shares(schema)};
}

void Home::check() const {
    for (const Schema* schema : schemas::all()) {
        try {
            if (may_hold(*schema)) {
                open(*schema, {.migrates = false}).connect();
            }
        } catch (const NewerFormat&) {
            throw;
        } catch (const StoreError&) {
            // A damaged file is for the part that needs it to report: it must not stop the others.
            if (shares(*schema)) {
                throw;
            }
        }
    }
}

void Home::prepare_to_serve() const {
    const std::string memo = used_store_file(folder_);
    if (!server_) {
        check();
        std::filesystem::remove(memo);
        return;
    }
    const bool was_used = std::filesystem::exists(memo) && read_file(memo) == name() + '\n';
    try {
        check();
        for (const Schema* schema : schemas::all()) {
            if (shares(*schema)) {
                open(*schema).connect();
            }
        }
        if (!was_used) {
            write_file(memo, name() + '\n');
        }
    } catch (const Unreachable& error) {
        // A URL that has never worked is more likely mistyped than down.
        if (!was_used) {
            throw;
        }
        log::error("starting without the database", {{"cause", error.what()}});
    }
}

}  // namespace haligate::store
