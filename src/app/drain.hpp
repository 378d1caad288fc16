#pragma once

#include <functional>
#include <vector>

#include "support/scheduler.hpp"

namespace haligate::app {

/// What a gateway finishes before it stops (docs/limits.md). It is a part, made before the faces. Its tasks
/// and conditions run on the main thread, while the loops still run.
class Drain {
public:
    explicit Drain(Duration limit) : limit_(limit) {}

    /// For taking on no more work, and hurrying what is in hand.
    void on_begin(Task task) { beginners_.push_back(std::move(task)); }
    /// The drain lasts until all of these hold.
    void await(std::function<bool()> is_done) { conditions_.push_back(std::move(is_done)); }

    /// Blocks for at most the limit. From now on SIGTERM or SIGINT ends the process at once, and so does a
    /// stop that outlasts the limit by more than a few seconds. The caller must have blocked both signals.
    void run() const;

private:
    Duration limit_;
    std::vector<Task> beginners_;
    std::vector<std::function<bool()>> conditions_;
};

}  // namespace haligate::app
