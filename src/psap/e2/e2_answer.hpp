#pragma once

#include "calls/rendered.hpp"
#include "psap/e2/e2_settings.hpp"

namespace haligate::psap {

struct E2Answer : calls::Rendered {
    e2::Result result;
    /// Null unless a position was sent.
    calls::FixPtr fix;
};

/// The esposreq for a position request, given how its bid ended. `held` was the call's latest fix when it
/// began.
E2Answer e2_answer(const e2::Message& query, const calls::FixPtr& held, const calls::Answer& found,
                   const E2Settings::Client& client);

}  // namespace haligate::psap
