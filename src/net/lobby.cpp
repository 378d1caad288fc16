#include "net/lobby.hpp"

namespace haligate::net {
namespace {

/// A connection that has been silent for less is most likely about to speak.
constexpr Duration grace = std::chrono::seconds(1);
constexpr Duration time_to_close = std::chrono::seconds(5);

void tell(const std::weak_ptr<Lobby::Guest>& guest, Scheduler& loop, void (Lobby::Guest::*order)()) {
    loop.post([guest, order] {
        if (const auto alive = guest.lock()) {
            ((*alive).*order)();
        }
    });
}

}  // namespace

Lobby::Seat::Seat(Door& door, const std::string& address, std::weak_ptr<Guest> guest, Scheduler& loop)
    : door_(door) {
    const std::scoped_lock lock(door.lobby.mutex_);
    party_ = door.parties.try_emplace(address).first;
    std::list<Entry>& silent = party_->second.silent;
    entry_ = silent.insert(silent.end(), {std::move(guest), &loop, loop.uptime(), &silent});
    ++door.guests;
    ++door.lobby.counts_.open;
}

Lobby::Seat::~Seat() {
    const std::scoped_lock lock(door_.lobby.mutex_);
    const Party& party = party_->second;
    door_.guests -= entry_->place == &party.leaving ? 0 : 1;
    --door_.lobby.counts_.open;
    entry_->place->erase(entry_);
    if (party.size() == 0 && party.leaving.empty()) {
        door_.parties.erase(party_);
    }
}

void Lobby::Seat::note_speech() {
    const std::scoped_lock lock(door_.lobby.mutex_);
    if (Party& party = party_->second; entry_->place == &party.silent) {
        party.heard.splice(party.heard.end(), party.silent, entry_);
        entry_->place = &party.heard;
    }
}

Lobby::Door& Lobby::add_door(Scheduler& loop, Task shut) {
    const std::scoped_lock lock(mutex_);
    ++open_doors_;
    return doors_.emplace_back(Door{*this, loop, std::move(shut)});
}

bool Lobby::make_room(Door& door, std::size_t most, const std::string& address) {
    const std::scoped_lock lock(mutex_);
    if (door.guests < most) {
        return true;
    }
    ++counts_.times_full;
    return displace_for(address, &door);
}

bool Lobby::free_descriptor(const std::string& address) {
    const std::scoped_lock lock(mutex_);
    ++counts_.times_short;
    return displace_for(address, nullptr);
}

bool Lobby::displace_for(const std::string& address, const Door* only) {
    const auto is_in_scope = [only](const Door& door) { return only == nullptr || &door == only; };
    std::size_t own = 0;
    for (const Door& door : doors_) {
        const auto party = door.parties.find(address);
        own += is_in_scope(door) && party != door.parties.end() ? party->second.size() : 0;
    }
    struct {
        Door* door = nullptr;
        Party* party = nullptr;
        std::list<Entry>::iterator entry;
    } chosen;
    for (Door& door : doors_) {
        const Duration now = door.loop.uptime();
        for (auto& [held_by, party] : door.parties) {
            const bool is_stuck = !party.leaving.empty() && party.leaving.front().since + time_to_close < now;
            if (!is_in_scope(door) || is_stuck ||
                (chosen.party != nullptr && party.size() <= chosen.party->size())) {
                continue;
            }
            const bool holds_more = !address.empty() && party.size() > own + 1;
            if (!party.silent.empty() && (holds_more || party.silent.front().since + grace <= now)) {
                chosen = {&door, &party, party.silent.begin()};
            } else if (holds_more) {
                chosen = {&door, &party, std::prev(party.heard.end())};
            }
        }
    }
    if (chosen.party == nullptr) {
        return false;
    }
    std::list<Entry>& leaving = chosen.party->leaving;
    leaving.splice(leaving.end(), *chosen.entry->place, chosen.entry);
    chosen.entry->place = &leaving;
    chosen.entry->since = chosen.door->loop.uptime();
    --chosen.door->guests;
    tell(chosen.entry->guest, *chosen.entry->loop, &Guest::displace);
    return true;
}

void Lobby::drain() {
    const std::scoped_lock lock(mutex_);
    for (Door& door : doors_) {
        door.loop.post([this, &door] {
            door.shut();
            const std::scoped_lock held(mutex_);
            for (const auto& [address, party] : door.parties) {
                for (const std::list<Entry>* entries : {&party.silent, &party.heard}) {
                    for (const Entry& entry : *entries) {
                        tell(entry.guest, *entry.loop, &Guest::drain);
                    }
                }
            }
            --open_doors_;
        });
    }
}

bool Lobby::is_drained() const {
    const std::scoped_lock lock(mutex_);
    return open_doors_ == 0 && counts_.open == 0;
}

Lobby::Counts Lobby::counts() const {
    const std::scoped_lock lock(mutex_);
    return counts_;
}

}  // namespace haligate::net
