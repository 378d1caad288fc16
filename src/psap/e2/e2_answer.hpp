#pragma once

#include "calls/calls.hpp"
#include "haligate/codec/e2_location.hpp"

namespace haligate::psap {

/// The esposreq for a request of this type, given how its bid ended.
e2::Response e2_answer(e2::RequestType type, const calls::Answer& found, const e2::Dialect& dialect,
                       Losses& losses);

}  // namespace haligate::psap
