#pragma once

#include "app/command.hpp"
#include "haligate/mapping/files.hpp"
#include "settings/table.hpp"

namespace haligate::app {

inline Option mappings_option() {
    return {"--mappings", "DIR", "Tables that replace the built-in ones"};
}

inline mapping::Files read_mappings(const Arguments& arguments) {
    return arguments.has("--mappings") ? mapping::Files(arguments.text("--mappings")) : mapping::Files();
}

/// Those that a gateway with this configuration would use.
inline mapping::Files configured_mappings(const settings::Table& config) {
    const std::string folder = config.path("mappings");
    return folder.empty() ? mapping::Files() : mapping::Files(folder);
}

}  // namespace haligate::app
