#include "kit/paths.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "base/files.hpp"

namespace haligate::kit {

std::string program() {
    return HALIGATE_BUILD_DIR "/haligate";
}

std::string source_path(std::string_view relative) {
    return std::filesystem::path(HALIGATE_SOURCE_DIR) / relative;
}

std::string corpus_path(std::string_view relative) {
    const char* chosen = std::getenv("HALIGATE_CORPUS");
    return std::filesystem::path(source_path(chosen != nullptr ? chosen : "../shared")) / relative;
}

std::string read_corpus(std::string_view relative) {
    return read_file(corpus_path(relative));
}

std::vector<std::string> corpus_files(std::string_view folder) {
    std::vector<std::string> paths;
    for (const auto& entry : std::filesystem::directory_iterator(corpus_path(folder))) {
        paths.push_back(entry.path());
    }
    std::ranges::sort(paths);
    return paths;
}

bool has_corpus() {
    const bool present = std::filesystem::exists(corpus_path("protocols"));
    if (!present && std::getenv("HALIGATE_REQUIRE_CORPUS") != nullptr) {
        throw std::runtime_error("the reference files are required, and are not in " + corpus_path(""));
    }
    return present;
}

}  // namespace haligate::kit
