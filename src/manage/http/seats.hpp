#pragma once

#include <chrono>
#include <list>
#include <mutex>
#include <optional>

#include "haligate/base/time.hpp"

namespace haligate::manage {

/// The open connections of a server that has a fixed number of threads, so that idle or trickling clients
/// cannot keep others out. Any thread may use it.
class Seats {
    using Clock = std::chrono::steady_clock;

    struct Entry {
        /// A duplicate: the connection's own descriptor may be closed, and its number reused, at any time.
        int socket;
        /// Nothing while it may not be displaced.
        std::optional<Clock::time_point> waiting_since;
        Clock::time_point deadline = Clock::time_point::max();
        /// A handler runs, or its answer is being sent.
        bool is_owed = false;
        bool is_cut = false;
    };

public:
    /// This much of a body must pass within each `message_limit`.
    static constexpr std::size_t block_size = 65'536;

    /// One connection's place, for as long as this lasts.
    class Seat {
    public:
        Seat(Seats& seats, int socket);
        ~Seat();
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;

        // What the connection does next.
        void await_request();
        /// Only a client that is known keeps its seat meanwhile.
        void await_block(bool is_known);
        void serve();
        void send(std::size_t size);

        /// Others are waiting for a seat, or the server is stopping.
        bool is_wanted() const;

    private:
        void enter(std::optional<Duration> limit, bool may_be_displaced, bool is_owed);

        Seats& seats_;
        std::list<Entry>::iterator entry_;
    };

    Seats(std::size_t count, Duration idle_limit, Duration message_limit)
        : count_(count), idle_limit_(idle_limit), message_limit_(message_limit) {}

    /// Cuts the connections that are overdue, and for each of the `queued` that has no seat, the one that has
    /// waited longest to send a request.
    void sweep(std::size_t queued);
    /// Cuts every connection that is owed nothing, now and from now on.
    void close();

private:
    static void cut(Entry& entry);

    std::size_t count_;
    Duration idle_limit_;
    Duration message_limit_;
    std::mutex mutex_;
    std::list<Entry> entries_;
    bool is_crowded_ = false;
    bool is_closed_ = false;
};

}  // namespace haligate::manage
