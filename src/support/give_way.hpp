#pragma once

namespace haligate {

/// Lets the threads that answer requests interrupt the calling one as soon as they wake. Its share of the
/// core stays the same, so it cannot be starved. Before Linux 6.12 this does nothing.
void give_way_to_answers();

}  // namespace haligate
