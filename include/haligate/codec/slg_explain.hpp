#pragma once

#include <string_view>

#include "haligate/codec/explanation.hpp"

/// SLg for people to read.
namespace haligate::slg {

/// Whether the bytes begin with a Diameter header that bears their own length.
bool looks_like_diameter(std::string_view octets);

/// The header and every AVP. One that SLg does not use is shown by its code.
Explanation explain(std::string_view octets);

}  // namespace haligate::slg
