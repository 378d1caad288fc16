#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "haligate/base/time.hpp"

/// What people type to find calls.
namespace haligate::records {

/// A date, with or without a time of day, and in UTC unless it says otherwise.
std::optional<Time> parse_moment(std::string_view typed);

/// A CallFilter's key for what someone typed: an id, a URI, or a number however it is spelt. Throws BadInput
/// for too few digits.
std::string search_key(std::string_view typed);

}  // namespace haligate::records
