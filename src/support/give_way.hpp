#pragma once

/// How the threads that answer share a core with those that store or import. Left alone, the kernel lets
/// either keep the core until its next tick, 4 ms on. No thread can be starved by any of this, and before
/// Linux 6.12 it has little effect.
namespace haligate {

/// For the calling thread, and those that it starts from now on.
void ask_for_prompt_turns();

/// Of a core that another thread wants too: a half, or about a tenth.
enum class Share { equal, small };

/// Lets the threads that asked for prompt turns interrupt the calling one.
void give_way_to_answers(Share share = Share::equal);

/// Lets the kernel hand the core over now, if another's turn has come. Call it
/// every few dozen microseconds of a long job.
void offer_core();

}  // namespace haligate
