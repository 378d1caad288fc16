#pragma once

#include "haligate/codec/e2.hpp"

namespace haligate::e2 {

/// Turns what encode() gave for one query into the same answer to another. Both must have both ids.
void readdress(std::string& answer, const Message& query, const Wire& wire);

}  // namespace haligate::e2
