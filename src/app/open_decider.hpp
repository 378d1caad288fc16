#pragma once

#include <memory>

#include "haligate/mapping/files.hpp"
#include "net/event_loop.hpp"
#include "routing/decider.hpp"
#include "store/home.hpp"
#include "support/alarms.hpp"

namespace haligate::app {

/// The decider of a `[routing]` section, with its LoST server and the stored address points, but with
/// no atlas yet. Stop the loop before dropping it.
std::shared_ptr<routing::Decider> open_decider(const settings::Table& section, const store::Home& home,
                                               const mapping::Files& files, net::EventLoop& loop,
                                               Alarms& alarms);

}  // namespace haligate::app
