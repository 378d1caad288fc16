#pragma once

#include "calls/calls.hpp"
#include "calls/fixed_lines.hpp"
#include "psap/mlp/settings.hpp"

/// What an eme_lir's loc_type, eqop and geo_info mean for a call (docs/mlp.md).
namespace haligate::psap {

calls::Want want_of(const mlp::Request& request, const calls::Call& call, Time now);
Duration patience_of(const mlp::Request& request, const MlpSettings& settings);

/// The fix, or the reason why there is none to give. Its target is left for the caller to set.
mlp::Position position_of_answer(const mlp::Request& request, const calls::Answer& answer, bool has_waited);

bool may_use_lines(const MlpClient& client, const Identities& caller);
mlp::Position position_of_line(const calls::FixedLine& line);

/// Holds a position to the request's geo_info and eqop.
void apply_demands(mlp::Position& position, const mlp::Request& request, Time now);

}  // namespace haligate::psap
