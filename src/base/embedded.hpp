#pragma once

#include <span>
#include <string_view>

namespace haligate {

/// A file built into the program by haligate_embed() in CMake.
struct EmbeddedFile {
    std::string_view name;
    std::string_view text;
};

inline const EmbeddedFile* find_file(std::span<const EmbeddedFile> files, std::string_view name) {
    for (const EmbeddedFile& file : files) {
        if (file.name == name) {
            return &file;
        }
    }
    return nullptr;
}

}  // namespace haligate
