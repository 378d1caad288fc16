#include "store/loss_notes.hpp"

#include <algorithm>
#include <filesystem>
#include <mutex>

#include <fmt/core.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "store/folder_files.hpp"
#include "store/sqlite.hpp"
#include "support/clock.hpp"
#include "support/log.hpp"

namespace haligate::store {
namespace {

namespace fs = std::filesystem;

bool was_seen(const std::string& folder, const Schema& schema) {
    try {
        const std::string seen = read_file(seen_stores_file(folder));
        return std::ranges::count(split(seen), schema.name) > 0;
    } catch (const BadInput&) {
        return false;  // no gateway has served here yet
    }
}

}  // namespace

void note_loss(const std::string& folder, const Schema& schema, const std::string& cause) {
    log::error("stored data was lost", {{"cause", cause}});
    try {
        write_file(loss_file(folder, schema), cause + '\n');
    } catch (const BadInput& error) {
        throw StoreError(error.what());
    }
}

std::string move_aside(const std::string& folder, const Schema& schema) {
    std::string time = format_time(present_time());
    std::erase(time, ':');
    const std::string aside = fmt::format("{}/{}.damaged-{}", folder, schema.name, time);
    try {
        fs::create_directory(aside);
        for (const char* suffix : {"", "-wal", "-shm"}) {
            if (const std::string file = store_file(folder, schema) + suffix; fs::exists(file)) {
                fs::rename(file, store_file(aside, schema) + suffix);
            }
        }
    } catch (const fs::filesystem_error& error) {
        throw StoreError(error.what());
    }
    return aside;
}

bool has_gone(const std::string& folder, const Schema& schema) {
    return was_seen(folder, schema) && is_missing_or_empty(store_file(folder, schema));
}

void note_if_gone(const std::string& folder, const Schema& schema) {
    static std::mutex one_at_a_time;
    const std::scoped_lock lock(one_at_a_time);
    const std::string path = store_file(folder, schema);
    // The log may hold all that the file did, and a new file would delete it. It is looked at first, because
    // whoever makes a store meanwhile fills the file first.
    std::error_code absent;
    if (fs::file_size(path + "-wal", absent) > 0 && !absent && is_missing_or_empty(path)) {
        note_loss(
            folder, schema,
            fmt::format("{} was missing or empty. Its log is now in {}.", path, move_aside(folder, schema)));
    } else if (has_gone(folder, schema) && !fs::exists(loss_file(folder, schema), absent)) {
        note_loss(folder, schema, path + " was missing or empty.");
    }
}

std::unique_ptr<Connection> open_local(const std::string& folder, const Schema& schema,
                                       const Access& access) {
    note_if_gone(folder, schema);
    return open_sqlite(store_file(folder, schema), schema, access);
}

}  // namespace haligate::store
