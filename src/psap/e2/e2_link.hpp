#pragma once

#include <memory>

#include "calls/calls.hpp"
#include "net/connection.hpp"
#include "psap/e2/e2_settings.hpp"
#include "support/live.hpp"

namespace haligate::psap {

/// Answers an ALI's position requests on one connection. The settings and calls must outlive it.
std::shared_ptr<net::StreamHandler> serve_e2_link(net::Connection& connection,
                                                  const Live<E2Settings>& settings, calls::Calls& calls);

}  // namespace haligate::psap
