#include "support/turns.hpp"

#include <algorithm>
#include <deque>
#include <utility>

namespace haligate::turns {
namespace {

/// It lives while the task that runs it is posted.
struct Queue {
    Scheduler* loop;
    std::deque<Task> busy;
    std::deque<Task> shed;
};

thread_local Lane next_lane = Lane::busy;

void run_some(std::deque<Task>& tasks, std::size_t most) {
    for (std::size_t left = std::min(tasks.size(), most); left > 0; --left) {
        run_guarded(tasks.front());
        tasks.pop_front();
    }
}

void run_soon(const std::shared_ptr<Queue>& queue) {
    queue->loop->post([queue] {
        run_some(queue->busy, 16);
        run_some(queue->shed, 4);
        if (!queue->busy.empty() || !queue->shed.empty()) {
            run_soon(queue);
        }
    });
}

}  // namespace

void take_later(Scheduler& loop, Lane lane, Task task) {
    thread_local std::weak_ptr<Queue> current;
    std::shared_ptr<Queue> queue = current.lock();
    if (!queue || queue->loop != &loop) {
        current = queue = std::make_shared<Queue>(&loop);
        run_soon(queue);
    }
    (lane == Lane::busy ? queue->busy : queue->shed).push_back(std::move(task));
}

void note_shedding() {
    next_lane = Lane::shed;
}

Lane end_turn() {
    return std::exchange(next_lane, Lane::busy);
}

}  // namespace haligate::turns
