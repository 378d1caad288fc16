#pragma once

#include <string_view>

#include "app/command.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::app {

/// --json.
Option json_option();

/// Prints objects that have the same members: as a table headed by their names, or with --json as an array.
/// In place of a table with no rows, `if_none` goes to standard error.
void print_listing(const Arguments& arguments, const json::Array& rows, std::string_view if_none);

}  // namespace haligate::app
