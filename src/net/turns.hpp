#pragma once

#include "support/scheduler.hpp"

namespace haligate::net {

/// For a connection that has had a full turn and has more to be read. Such tasks wait in a queue of their
/// own, of which the loop runs a few between looks at its sockets, so that a peer that sends little is served
/// at once however many others flood. Call it on `loop`.
void take_later_turn(Scheduler& loop, Task task);

}  // namespace haligate::net
