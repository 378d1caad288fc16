#pragma once

#include <memory>

#include "support/scheduler.hpp"

namespace haligate {

/// Threads for work that blocks, such as a database look-up, which must stay off the event loops.
class Workers {
public:
    Workers(std::size_t threads, std::size_t longest_queue);
    /// Finishes the tasks that have begun, and abandons the rest.
    ~Workers();

    /// False, without taking the task, if the queue is full.
    [[nodiscard]] bool submit(Task task);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace haligate
