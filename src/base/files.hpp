#pragma once

#include <string>
#include <string_view>

namespace haligate {

/// The file's bytes; "-" is standard input. Throws BadInput with the path and the system's reason.
std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view bytes);

/// A new private folder that is removed, with all that it holds, when this goes.
class TemporaryFolder {
public:
    TemporaryFolder();
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::string& path() const { return path_; }
    /// Writes a file in the folder and returns its path.
    std::string write(std::string_view name, std::string_view bytes) const;

private:
    std::string path_;
};

}  // namespace haligate
