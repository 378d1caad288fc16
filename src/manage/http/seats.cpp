#include "manage/http/seats.hpp"

#include <algorithm>

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace haligate::manage {

Seats::Seat::Seat(Seats& seats, int socket) : seats_(seats) {
    {
        const std::scoped_lock lock(seats_.mutex_);
        entry_ = seats_.entries_.insert(seats_.entries_.end(), {fcntl(socket, F_DUPFD_CLOEXEC, 0)});
    }
    if (entry_->socket < 0) {
        // No descriptor is left, and without one it could never be cut.
        shutdown(socket, SHUT_RDWR);
    }
    await_request();
}

Seats::Seat::~Seat() {
    const std::scoped_lock lock(seats_.mutex_);
    ::close(entry_->socket);
    seats_.entries_.erase(entry_);
}

void Seats::Seat::await_request() {
    enter(seats_.idle_limit_, true, false);
}

void Seats::Seat::await_block(bool is_known) {
    enter(seats_.message_limit_, !is_known, false);
}

void Seats::Seat::serve() {
    enter(std::nullopt, false, true);
}

void Seats::Seat::send(std::size_t size) {
    enter(seats_.message_limit_ * (1 + size / block_size), false, true);
}

bool Seats::Seat::is_wanted() const {
    const std::scoped_lock lock(seats_.mutex_);
    return seats_.is_crowded_ || seats_.is_closed_;
}

void Seats::Seat::enter(std::optional<Duration> limit, bool may_be_displaced, bool is_owed) {
    const Clock::time_point now = Clock::now();
    const std::scoped_lock lock(seats_.mutex_);
    entry_->waiting_since = may_be_displaced ? std::optional(now) : std::nullopt;
    entry_->deadline = limit ? now + *limit : Clock::time_point::max();
    entry_->is_owed = is_owed;
    if (seats_.is_closed_ && !is_owed) {
        cut(*entry_);
    }
}

void Seats::cut(Entry& entry) {
    shutdown(entry.socket, SHUT_RDWR);
    entry.waiting_since.reset();
    entry.is_cut = true;
}

void Seats::sweep(std::size_t queued) {
    // One that has waited less is most likely about to send its request.
    constexpr std::chrono::seconds grace(1);
    const Clock::time_point now = Clock::now();
    const std::scoped_lock lock(mutex_);
    std::size_t wanted = queued;
    for (Entry& entry : entries_) {
        if (entry.deadline < now) {
            cut(entry);
        }
        wanted += entry.is_cut ? 0 : 1;
    }
    is_crowded_ = wanted > count_;
    const auto since = [](const Entry& entry) {
        return entry.waiting_since.value_or(Clock::time_point::max());
    };
    for (; wanted > count_; --wanted) {
        const auto longest = std::ranges::min_element(entries_, {}, since);
        if (longest == entries_.end() || since(*longest) > now - grace) {
            break;
        }
        cut(*longest);
    }
}

void Seats::close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    for (Entry& entry : entries_) {
        if (!entry.is_owed) {
            cut(entry);
        }
    }
}

}  // namespace haligate::manage
