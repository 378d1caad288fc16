#include "net/event_loop.hpp"

#include <thread>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include "net/lobby.hpp"

namespace haligate::net {

namespace asio = boost::asio;

struct EventLoop::State {
    asio::io_context context{1};
    asio::steady_timer timer{context};
    std::thread thread;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}

// NOLINTNEXTLINE(bugprone-exception-escape): posting fails only without memory
EventLoop::~EventLoop() {
    stop();
    // A connection's idle timer owns it, and its socket must go before the context does.
    drop_timers();
}

void EventLoop::run() {
    const auto keep_running = asio::make_work_guard(state_->context);
    while (!state_->context.stopped()) {
        run_guarded([&] { state_->context.run(); });
    }
}

void EventLoop::start() {
    state_->thread = std::thread([this] { run(); });
}

void EventLoop::stop() {
    if (is_current() || !state_->thread.joinable()) {
        state_->context.stop();
        return;
    }
    post([this] { state_->context.stop(); });
    state_->thread.join();
}

void EventLoop::post(Task task) {
    asio::post(state_->context, std::move(task));
}

bool EventLoop::is_current() const {
    return state_->context.get_executor().running_in_this_thread();
}

asio::io_context& EventLoop::context() {
    return state_->context;
}

void EventLoop::timers_changed() {
    post([this] { run_timers(); });
}

void EventLoop::run_timers() {
    if (const auto next = run_due_timers()) {
        state_->timer.expires_at(std::chrono::steady_clock::time_point(*next));
        state_->timer.async_wait([this](const boost::system::error_code& error) {
            if (!error) {
                run_timers();
            }
        });
    }
}

Loops::Loops(std::size_t count, std::size_t count_apart) : lobby_(std::make_unique<Lobby>()), size_(count) {
    while (loops_.size() < count + count_apart) {
        loops_.push_back(std::make_unique<EventLoop>());
    }
}

// NOLINTNEXTLINE(bugprone-exception-escape): as above
Loops::~Loops() {
    stop();
}

void Loops::start() {
    for (const auto& loop : loops_) {
        loop->start();
    }
}

void Loops::stop_call_path() {
    for (std::size_t i = 0; i < size_; ++i) {
        loops_[i]->stop();
    }
}

void Loops::stop() {
    for (const auto& loop : loops_) {
        loop->stop();
    }
}

}  // namespace haligate::net
