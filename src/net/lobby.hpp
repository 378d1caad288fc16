#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "support/scheduler.hpp"

namespace haligate::net {

/// Every accepted connection, by listener and address: for sharing out room among peers, and for a drain.
/// Any thread may use it.
///
/// When room is short, the address that holds most gives way. It loses its oldest connection that has never
/// sent a whole message, or failing that, and only to an address that holds fewer, its newest. An
/// address whose connections do not close when told, because their loop is blocked, makes room for nobody.
class Lobby {
public:
    /// A connection. These are called on its own loop.
    class Guest {
    public:
        virtual ~Guest() = default;
        /// Close now.
        virtual void displace() = 0;
        /// Close once nothing is owed.
        virtual void drain() = 0;
    };

private:
    struct Entry {
        std::weak_ptr<Guest> guest;
        Scheduler* loop;
        /// When it arrived, or was told to close.
        Duration since;
        /// The list that holds it.
        std::list<Entry>* place;
    };

    /// One address's connections to one listener, oldest first.
    struct Party {
        std::list<Entry> silent;
        std::list<Entry> heard;
        /// Told to close.
        std::list<Entry> leaving;

        std::size_t size() const { return silent.size() + heard.size(); }
    };

    using Parties = std::map<std::string, Party>;

public:
    /// A listener. It lasts as long as the lobby.
    struct Door {
        Lobby& lobby;
        Scheduler& loop;
        Task shut;
        Parties parties;
        /// Without those that are leaving.
        std::size_t guests = 0;
    };

    /// A guest's place, for as long as this lasts.
    class Seat {
    public:
        Seat(Door& door, const std::string& address, std::weak_ptr<Guest> guest, Scheduler& loop);
        ~Seat();
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;

        /// It has sent a whole message.
        void note_speech();

    private:
        Door& door_;
        Parties::iterator party_;
        std::list<Entry>::iterator entry_;
    };

    struct Counts {
        std::size_t open = 0;
        /// Since the start: how often a listener was full, and how often file descriptors were short.
        std::uint64_t times_full = 0;
        std::uint64_t times_short = 0;
    };

    /// `shut` stops the listener accepting. It runs on `loop`.
    Door& add_door(Scheduler& loop, Task shut);

    /// Whether a newcomer from `address` may come in. If `most` are in already, another has to go.
    bool make_room(Door& door, std::size_t most, const std::string& address);
    /// Displaces a guest of any door. An empty address is an unknown one, to which only the silent give way.
    bool free_descriptor(const std::string& address);

    /// Shuts every door, and drains every guest.
    void drain();
    /// The doors have shut, and the guests have gone.
    bool is_drained() const;
    Counts counts() const;

private:
    /// Looks at every door if `only` is null. Needs the lock.
    bool displace_for(const std::string& address, const Door* only);

    mutable std::mutex mutex_;
    std::list<Door> doors_;
    Counts counts_;
    std::size_t open_doors_ = 0;
};

}  // namespace haligate::net
