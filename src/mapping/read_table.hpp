#pragma once

#include "haligate/mapping/files.hpp"
#include "settings/table.hpp"

namespace haligate::mapping {

inline settings::Table read_table(const Files& files, std::string_view name) {
    const Files::Source source = files.read(name);
    return settings::Table::parse(source.text, source.origin);
}

}  // namespace haligate::mapping
