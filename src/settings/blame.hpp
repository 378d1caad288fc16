#pragma once

#include "haligate/base/error.hpp"
#include "settings/table.hpp"

namespace haligate::settings {

/// What `use` gives. If it throws BadInput, the message gains the file, line and key at fault.
template <typename Use>
auto blaming(const Table& table, std::string_view key, const Use& use) {
    try {
        return use();
    } catch (const BadInput& error) {
        table.fail(key, error.what());
    }
}

}  // namespace haligate::settings
