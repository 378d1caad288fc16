#pragma once

#include <string>
#include <string_view>

#include "haligate/codec/e2_location.hpp"
#include "haligate/codec/explanation.hpp"

/// E2 for people to read.
namespace haligate::e2 {

/// Whether the bytes begin as a TCAP package does.
bool looks_like_e2(std::string_view bytes, const Wire& wire);

/// Every field of every package in the bytes. A broken package is explained as far as it goes.
Explanation explain(std::string_view bytes, const Dialect& dialect);

/// What an ALI is told, one parameter to a line, with the Location Description exactly as it is sent.
std::string summarise(const Response& response, const Dialect& dialect);

}  // namespace haligate::e2
