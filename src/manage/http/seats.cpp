#include "manage/http/seats.hpp"

#include <algorithm>

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace haligate::manage {

Seats::Seat::Seat(Seats& seats, int socket) : seats_(seats) {
    const std::scoped_lock lock(seats_.mutex_);
    entry_ = seats_.entries_.insert(seats_.entries_.end(), {fcntl(socket, F_DUPFD_CLOEXEC, 0), Clock::now()});
    if (seats_.is_closed_) {
        shutdown(socket, SHUT_RDWR);
    }
}

Seats::Seat::~Seat() {
    const std::scoped_lock lock(seats_.mutex_);
    ::close(entry_->socket);
    seats_.entries_.erase(entry_);
}

void Seats::Seat::set_served(bool is_served) {
    const std::scoped_lock lock(seats_.mutex_);
    entry_->waiting_since = is_served ? std::nullopt : std::optional(Clock::now());
}

void Seats::make_room() {
    // One that has waited less is most likely about to send its request.
    constexpr std::chrono::seconds grace(1);
    const std::scoped_lock lock(mutex_);
    const auto since = [](const Entry& entry) {
        return entry.waiting_since.value_or(Clock::time_point::max());
    };
    const auto longest = std::ranges::min_element(entries_, {}, since);
    if (entries_.size() >= count_ && since(*longest) < Clock::now() - grace) {
        shutdown(longest->socket, SHUT_RDWR);
        longest->waiting_since.reset();
    }
}

void Seats::close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    for (const Entry& entry : entries_) {
        shutdown(entry.socket, SHUT_RDWR);
    }
}

}  // namespace haligate::manage
