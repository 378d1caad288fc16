#include "app/data_folder.hpp"

#include <algorithm>
#include <filesystem>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "haligate/base/error.hpp"
#include "support/log.hpp"

namespace haligate::app {

DataFolder::DataFolder(const std::string& path)
    : temporary_(path.empty() ? std::make_unique<TemporaryFolder>() : nullptr),
      path_(temporary_ ? temporary_->path() : path) {
    std::error_code error;
    std::filesystem::create_directories(path_, error);
    lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock_ < 0) {
        throw BadInput(fmt::format("cannot use {} as the data folder: {}", path_,
                                   error ? error.message() : std::generic_category().message(errno)));
    }
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0) {
        close(lock_);
        throw BadInput(fmt::format("another gateway is using the data folder {}", path_));
    }
    try {
        ports_ = json::parse(read_file(path_ + "/ports.json")).members();
    } catch (const BadInput& unreadable) {
        log::debug("no ports are remembered", {{"cause", unreadable.what()}});
    }
}

DataFolder::~DataFolder() {
    close(lock_);
}

std::uint16_t DataFolder::last_port(std::string_view listener) const {
    return static_cast<std::uint16_t>(std::clamp(ports_[listener].number().value_or(0), 0.0, 65535.0));
}

void DataFolder::remember_port(std::string_view listener, std::uint16_t port) {
    try {
        write_file(path_ + "/ports.json", json::write(ports_.set(listener, port)));
    } catch (const BadInput& error) {
        log::warning("ports may change at the next start", {{"cause", error.what()}});
    }
}

}  // namespace haligate::app
