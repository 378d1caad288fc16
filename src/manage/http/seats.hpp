#pragma once

#include <chrono>
#include <list>
#include <mutex>
#include <optional>

namespace haligate::manage {

/// The open connections of a server that has a fixed number of threads, so that idle or trickling clients
/// cannot keep others out. Any thread may use it.
class Seats {
    using Clock = std::chrono::steady_clock;

    struct Entry {
        /// A duplicate: the connection's own descriptor may be closed, and its number reused, at any time.
        int socket;
        /// Nothing while it is being served.
        std::optional<Clock::time_point> waiting_since;
    };

public:
    /// One connection's place, for as long as this lasts.
    class Seat {
    public:
        Seat(Seats& seats, int socket);
        ~Seat();
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;

        /// A connection that is being served is never displaced.
        void set_served(bool is_served);

    private:
        Seats& seats_;
        std::list<Entry>::iterator entry_;
    };

    explicit Seats(std::size_t count) : count_(count) {}

    /// If all are taken, cuts the connection that has waited longest to send a request.
    void make_room();
    /// Cuts every connection, now and from now on.
    void close();

private:
    std::size_t count_;
    std::mutex mutex_;
    std::list<Entry> entries_;
    bool is_closed_ = false;
};

}  // namespace haligate::manage
