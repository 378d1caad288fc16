#pragma once

#include <memory>
#include <vector>

#include "support/scheduler.hpp"

namespace boost::asio {
class io_context;
}

namespace haligate::net {

/// One thread's sockets, timers and tasks. Nothing that runs on it may block, but see Loops::apart().
class EventLoop final : public Scheduler {
public:
    EventLoop();
    ~EventLoop() override;

    /// Runs on the calling thread until stop().
    void run();
    /// Runs on a thread of its own until stop().
    void start();
    /// From another thread, this also waits for the thread that start() made, which first runs the tasks
    /// posted so far. Stop a loop before destroying what its handlers use.
    void stop();

    void post(Task task) override;
    bool is_current() const override;

    /// For this folder's socket code alone.
    boost::asio::io_context& context();

private:
    void timers_changed() override;
    void run_timers();

    struct State;
    std::unique_ptr<State> state_;
};

class Lobby;

/// The loops among which connections are shared out.
class Loops {
public:
    explicit Loops(std::size_t count, std::size_t count_apart = 0);
    ~Loops();

    void start();
    void stop();
    /// Leaves those that are apart running, and so does not wait for one that is blocked.
    void stop_call_path();

    /// Where listeners and housekeeping run.
    EventLoop& first() { return *loops_.front(); }
    EventLoop& at(std::size_t turn) { return *loops_[turn % size_]; }
    std::size_t size() const { return size_; }
    /// For a face that is off the call path and may block now and then. There must be at least one.
    EventLoop& apart(std::size_t turn) { return *loops_[size_ + turn % size_apart()]; }
    std::size_t size_apart() const { return loops_.size() - size_; }
    /// The listeners on these loops, and the connections that they have accepted.
    Lobby& lobby() { return *lobby_; }

private:
    /// It outlives the connections, which go with their loops.
    std::unique_ptr<Lobby> lobby_;
    std::size_t size_;
    std::vector<std::unique_ptr<EventLoop>> loops_;
};

}  // namespace haligate::net
