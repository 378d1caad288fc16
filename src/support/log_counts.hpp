#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace haligate::log {

/// How often each warning or error has happened, by its event, whether or not it was written.
std::map<std::string, std::uint64_t, std::less<>> complaints();

}  // namespace haligate::log
