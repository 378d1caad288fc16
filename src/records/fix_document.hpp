#pragma once

#include "calls/call.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::records {

/// A fix as it is stored, in a live call and in records. Members may be added, but none may change its
/// meaning.
json::Value write_fix(const calls::Fix& fix);
/// These throw BadInput for a damaged value.
calls::FixPtr read_fix(const json::Value& stored);
Time read_time(const json::Value& stored);

}  // namespace haligate::records
