#include "support/workers.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

namespace haligate {

struct Workers::State {
    std::size_t longest_queue = 0;
    std::mutex mutex;
    std::condition_variable wake;
    std::deque<Task> queue;
    bool stopping = false;
    std::vector<std::thread> threads;

    /// Empty when it is time to stop.
    Task next() {
        std::unique_lock lock(mutex);
        wake.wait(lock, [&] { return stopping || !queue.empty(); });
        if (stopping) {
            return {};
        }
        Task task = std::move(queue.front());
        queue.pop_front();
        return task;
    }
};

Workers::Workers(std::size_t threads, std::size_t longest_queue) : state_(std::make_unique<State>()) {
    state_->longest_queue = longest_queue;
    while (state_->threads.size() < threads) {
        state_->threads.emplace_back([&state = *state_] {
            while (const Task task = state.next()) {
                run_guarded(task);
            }
        });
    }
}

Workers::~Workers() {
    {
        const std::scoped_lock lock(state_->mutex);
        state_->stopping = true;
    }
    state_->wake.notify_all();
    for (std::thread& thread : state_->threads) {
        thread.join();
    }
}

bool Workers::submit(Task task) {
    {
        const std::scoped_lock lock(state_->mutex);
        if (state_->queue.size() >= state_->longest_queue) {
            return false;
        }
        state_->queue.push_back(std::move(task));
    }
    state_->wake.notify_one();
    return true;
}

}  // namespace haligate
