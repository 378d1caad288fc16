#pragma once

#include "haligate/codec/explanation.hpp"

namespace haligate::gad {

/// For a shape within a longer message. Returns how many of its octets were explained.
std::size_t explain(std::string_view octets, Explanation& out, int depth);

}  // namespace haligate::gad
