#pragma once

#include "app/command.hpp"
#include "haligate/mapping/files.hpp"

namespace haligate::app {

inline Option mappings_option() {
    return {"--mappings", "DIR", "Tables that replace the built-in ones"};
}

inline mapping::Files read_mappings(const Arguments& arguments) {
    return arguments.has("--mappings") ? mapping::Files(arguments.text("--mappings")) : mapping::Files();
}

}  // namespace haligate::app
