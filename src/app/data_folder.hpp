#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/files.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::app {

/// A running gateway's hold on its data folder. A second gateway is refused; imports may go on beside it.
class DataFolder {
public:
    /// Creates the folder if need be. An empty path gives a temporary one.
    explicit DataFolder(const std::string& path);
    ~DataFolder();
    DataFolder(const DataFolder&) = delete;
    DataFolder& operator=(const DataFolder&) = delete;

    const std::string& path() const { return path_; }

    /// The free port that a listener took last time, or 0. Taking it again keeps location URIs alive.
    std::uint16_t last_port(std::string_view listener) const;
    void remember_port(std::string_view listener, std::uint16_t port);

private:
    std::unique_ptr<TemporaryFolder> temporary_;
    std::string path_;
    int lock_ = -1;
    json::Value ports_;
};

}  // namespace haligate::app
