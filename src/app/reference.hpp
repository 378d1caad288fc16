#pragma once

#include "app/command.hpp"

namespace haligate::app {

/// Adds `manual` and `completion`, which read `root` when they run and so cannot go stale.
void add_reference(Command& root, std::string_view version);

}  // namespace haligate::app
