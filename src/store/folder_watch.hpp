#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::store {

/// Raises the alarm file.NAME for each file of the data folder that is damaged, cannot be used or has gone,
/// before any call needs it. It looks once a second, on a thread of its own.
class FolderWatch {
public:
    FolderWatch(Home home, Alarms& alarms);
    ~FolderWatch();

private:
    struct Fault {
        std::string cause;
        std::string action;
    };

    struct File {
        const Schema* schema;
        bool is_there = false;
        /// Set once the file could be opened. From then on the gateway may hold it open.
        std::optional<std::uint64_t> inode;
        std::optional<Fault> fault;
    };

    void run();
    void inspect(File& file) const;
    std::optional<Fault> noted_loss(const Schema& schema) const;
    void list_seen_stores();

    Home home_;
    Alarms& alarms_;
    std::vector<File> files_;
    std::string listed_;

    std::mutex mutex_;
    std::condition_variable wake_;
    bool is_stopping_ = false;
    std::thread thread_;
};

}  // namespace haligate::store
