#pragma once

#include "support/scheduler.hpp"

/// The order in which an event loop serves connections that have more to be read than one turn takes. They
/// queue here, and the loop runs a few between looks at its sockets, so that a peer that sends little is
/// served at once however many others flood. All of this is for the loop's own thread.
namespace haligate::turns {

enum class Lane {
    busy,
    /// For a connection whose work is being shed. A refusal costs nearly as much as an answer, so it is by
    /// reading less from these that shedding makes room.
    shed,
};

void take_later(Scheduler& loop, Lane lane, Task task);

/// Work has been shed in the turn that is running.
void note_shedding();
/// Ends a turn, and gives the lane for the same connection's next.
Lane end_turn();

}  // namespace haligate::turns
