#pragma once

#include <string>

#include "kit/process.hpp"

namespace haligate::kit {

/// In other processes, because closing the file in this one would drop SQLite's locks on it.
inline void evict_from_page_cache(const std::string& path) {
    run({"sync", path});
    run({"dd", "if=" + path, "iflag=nocache", "count=0"});
}

}  // namespace haligate::kit
