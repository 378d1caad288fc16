#include "support/turns.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

namespace haligate::turns {
namespace {

constexpr std::array<std::size_t, 3> most_in_a_row{16, 16, 4};

/// It lives while the task that runs it is posted.
struct Queue {
    Scheduler* loop;
    /// By lane.
    std::array<std::deque<Task>, most_in_a_row.size()> lanes;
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
        for (std::size_t lane = 0; lane < most_in_a_row.size(); ++lane) {
            run_some(queue->lanes.at(lane), most_in_a_row.at(lane));
        }
        if (!std::ranges::all_of(queue->lanes, &std::deque<Task>::empty)) {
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
    queue->lanes.at(static_cast<std::size_t>(lane)).push_back(std::move(task));
}

void note(Lane lane) {
    next_lane = next_lane == Lane::urgent ? next_lane : lane;
}

Lane end_turn() {
    return std::exchange(next_lane, Lane::busy);
}

}  // namespace haligate::turns
