#include "base/files.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <system_error>

#include <fmt/core.h>

#include "haligate/base/error.hpp"

namespace haligate {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail(std::string_view action, const std::string& path) {
    throw BadInput(fmt::format("cannot {} {}: {}", action, path, std::generic_category().message(errno)));
}

std::string read_all(std::FILE* file, const std::string& path) {
    std::string bytes;
    std::array<char, 65536> block{};
    while (std::feof(file) == 0) {
        bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file));
        if (std::ferror(file) != 0) {
            fail("read", path);
        }
    }
    return bytes;
}

}  // namespace

std::string read_file(const std::string& path) {
    if (path == "-") {
        return read_all(stdin, "standard input");
    }
    const File file(std::fopen(path.c_str(), "rbe"), std::fclose);
    if (!file) {
        fail("read", path);
    }
    return read_all(file.get(), path);
}

void write_file(const std::string& path, std::string_view bytes) {
    const File file(std::fopen(path.c_str(), "wbe"), std::fclose);
    if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
        std::fflush(file.get()) != 0) {
        fail("write", path);
    }
}

TemporaryFolder::TemporaryFolder() : path_(std::filesystem::temp_directory_path() / "haligate-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) {
        fail("create", path_);
    }
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string TemporaryFolder::write(std::string_view name, std::string_view bytes) const {
    std::string path = fmt::format("{}/{}", path_, name);
    write_file(path, bytes);
    return path;
}

}  // namespace haligate
