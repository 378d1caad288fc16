#include "store/folder_watch.hpp"

#include <filesystem>
#include <fstream>
#include <map>
#include <utility>

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "store/folder_files.hpp"
#include "store/loss_notes.hpp"
#include "store/recovery.hpp"
#include "store/sqlite.hpp"
#include "support/give_way.hpp"
#include "support/log.hpp"

namespace haligate::store {
namespace {

constexpr std::chrono::seconds period(1);
/// Reading all of a larger file would take the disk from the calls.
constexpr off_t most_read_whole = 64 << 20;

std::string effect_of_losing(const Schema& schema) {
    static const std::map<const Schema*, std::string> effects{
        {&schemas::calls, "Calls from before a restart may be unknown after it."},
        {&schemas::unsent, "Calls that this node took without the database may be unknown."},
        {&schemas::aml, "AML messages that wait for their call may be lost."},
        {&schemas::esrks, "An ESRK may be lent again within its guard time."},
        {&schemas::records, "Records of calls may be missing."},
        {&schemas::nead, "Scans may give no address, and provisioning may fail."},
        {&schemas::addresses, "Addresses may be neither validated nor routed on."},
        {&schemas::routing, "Calls may take the default route."},
        {&schemas::lines, "Fixed lines may not be located."}};
    return effects.at(&schema);
}

}  // namespace

FolderWatch::FolderWatch(Home home, Alarms& alarms) : home_(std::move(home)), alarms_(alarms) {
    for (const Schema* schema : local_stores(home_)) {
        files_.push_back({schema});
    }
    list_seen_stores();
    thread_ = std::thread([this] { run(); });
}

FolderWatch::~FolderWatch() {
    {
        const std::scoped_lock lock(mutex_);
        is_stopping_ = true;
    }
    wake_.notify_one();
    thread_.join();
    list_seen_stores();
}

void FolderWatch::run() {
    give_way_to_answers();
    for (bool goes_on = true; goes_on;) {
        for (File& file : files_) {
            // That one comes and goes, and its writer has an alarm of its own.
            if (file.schema != &schemas::unsent) {
                inspect(file);
            }
            const std::string id = fmt::format("file.{}", file.schema->name);
            if (const std::optional<Fault> fault = file.fault ? file.fault : noted_loss(*file.schema)) {
                alarms_.raise({id, fault->cause, effect_of_losing(*file.schema), fault->action});
            } else {
                alarms_.clear(id);
            }
        }
        list_seen_stores();
        std::unique_lock lock(mutex_);
        goes_on = !wake_.wait_for(lock, period, [this] { return is_stopping_; });
    }
}

void FolderWatch::inspect(File& file) const {
    const std::string path = store_file(home_.folder(), *file.schema);
    struct stat status{};
    const bool is_there = stat(path.c_str(), &status) == 0 && status.st_size > 0;
    if (file.inode) {
        if (!is_there || status.st_ino != *file.inode) {
            file.fault = {
                path + " has been removed, emptied or replaced, and the gateway may still use the old file.",
                "Restart the gateway, and then restore or import what it held."};
        }
        return;
    }
    file.fault.reset();
    const bool was_there = std::exchange(file.is_there, is_there);
    try {
        if (!is_there) {
            if (was_there) {
                note_if_gone(home_.folder(), *file.schema);
            }
            return;
        }
        Database opened = home_.open(*file.schema, {.migrates = false});
        file.inode = status.st_ino;
        verify(opened, path, status.st_size <= most_read_whole);
        if (access(path.c_str(), W_OK) != 0) {
            file.fault = {
                fmt::format("{} cannot be written: {}", path, std::generic_category().message(errno)),
                "Let the gateway's user write it, and restart the gateway."};
        }
    } catch (const Damaged& error) {
        file.fault = {error.what(), file.inode ? "Do that or import its data again, and restart the gateway."
                                               : "Do that, or import its data again."};
    } catch (const StoreError& error) {
        file.inode.reset();  // so that it is tried again
        file.fault = {error.what(), "Repair the disk, or let the gateway's user read and write the file."};
    }
}

std::optional<FolderWatch::Fault> FolderWatch::noted_loss(const Schema& schema) const {
    const std::string path = loss_file(home_.folder(), schema);
    if (std::error_code error; !std::filesystem::exists(path, error)) {
        return std::nullopt;
    }
    std::string cause = path + " notes a loss.";
    std::getline(std::ifstream(path), cause);
    return Fault{cause,
                 fmt::format("Find the cause, restore or import what is missed, and delete {}.", path)};
}

/// A file that goes while the gateway runs stays listed, so that the next start notes its loss.
void FolderWatch::list_seen_stores() {
    std::string names;
    for (const File& file : files_) {
        if (file.schema != &schemas::unsent && (file.is_there || home_.may_hold(*file.schema))) {
            names.append(file.schema->name) += '\n';
        }
    }
    const std::string path = seen_stores_file(home_.folder());
    if (std::error_code error; names == listed_ && std::filesystem::exists(path, error)) {
        return;
    }
    try {
        write_file(path, names);
        listed_ = names;
    } catch (const BadInput& error) {
        listed_.clear();
        log::debug("the stores cannot be listed", {{"cause", error.what()}});
    }
}

}  // namespace haligate::store
