#pragma once

#include <string>
#include <string_view>

#include "calls/route.hpp"
#include "haligate/codec/json.hpp"

namespace haligate::store {

/// A call as it is stored: one JSON object. Members may be added, but none may change its meaning.
std::string write_call(const calls::Call& call);
/// Throws BadInput if the document is damaged.
calls::Call read_call(std::string_view document);
/// Null, with a line in the log, if it is damaged: one call must not cost the others.
calls::CallPtr read_stored_call(std::string_view id, std::string_view document);

json::Value write_place(const calls::AssociatedLocation& place);
calls::AssociatedLocation read_place(const json::Value& stored);

}  // namespace haligate::store
