#include "net/turns.hpp"

#include <deque>

namespace haligate::net {
namespace {

/// It lives while the task that runs it is posted.
struct Queue {
    Scheduler* loop;
    std::deque<Task> tasks;
};

void run_soon(const std::shared_ptr<Queue>& queue) {
    queue->loop->post([queue] {
        constexpr std::size_t most_in_a_row = 16;
        for (std::size_t left = std::min(queue->tasks.size(), most_in_a_row); left > 0; --left) {
            run_guarded(queue->tasks.front());
            queue->tasks.pop_front();
        }
        if (!queue->tasks.empty()) {
            run_soon(queue);
        }
    });
}

}  // namespace

void take_later_turn(Scheduler& loop, Task task) {
    thread_local std::weak_ptr<Queue> current;
    std::shared_ptr<Queue> queue = current.lock();
    if (!queue || queue->loop != &loop) {
        current = queue = std::make_shared<Queue>(&loop);
        run_soon(queue);
    }
    queue->tasks.push_back(std::move(task));
}

}  // namespace haligate::net
