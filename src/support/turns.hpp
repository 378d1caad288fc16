#pragma once

#include "support/scheduler.hpp"

/// The order in which an event loop serves connections that have more to be read than one turn takes. They
/// queue here, and the loop runs a few between looks at its sockets, so that a peer that sends little is
/// served at once however many others flood. All of this is for the loop's own thread.
namespace haligate::turns {

enum class Lane {
    /// For a connection whose last turn held a first bid.
    urgent,
    busy,
    /// For a connection whose work is being shed. A refusal costs nearly as much as an answer, so it is by
    /// reading less from these that shedding makes room.
    shed,
};

void take_later(Scheduler& loop, Lane lane, Task task);

/// The turn that is running has held work that belongs in this lane. Urgent work outweighs any other.
void note(Lane lane);
/// Ends a turn, and gives the lane for the same connection's next.
Lane end_turn();

}  // namespace haligate::turns
