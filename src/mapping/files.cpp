#include "haligate/mapping/files.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "base/embedded.hpp"
#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> mapping_files();
}

namespace haligate::mapping {

Files::Files(std::string folder) : folder_(std::move(folder)) {
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder_, error)) {
        const std::string name = entry.path().filename();
        if (name.ends_with(".toml") && find_file(embedded::mapping_files(), name) == nullptr) {
            std::vector<std::string> known;
            for (const EmbeddedFile& file : embedded::mapping_files()) {
                known.emplace_back(file.name);
            }
            throw BadInput(
                fmt::format("{} replaces no table; they are {}", entry.path().string(), join(known, ", ")));
        }
    }
    if (error) {
        throw BadInput(fmt::format("cannot read the mappings folder {}: {}", folder_, error.message()));
    }
}

Files::Source Files::read(std::string_view name) const {
    const std::string path = fmt::format("{}/{}", folder_, name);
    if (!folder_.empty() && std::filesystem::exists(path)) {
        return {path, read_file(path)};
    }
    const EmbeddedFile* file = find_file(embedded::mapping_files(), name);
    if (file == nullptr) {
        throw std::logic_error(fmt::format("no mapping table is called {}", name));
    }
    return {fmt::format("built-in mappings/{}", name), std::string(file->text)};
}

}  // namespace haligate::mapping
