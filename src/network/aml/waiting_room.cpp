#include "network/aml/waiting_room.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "support/crypto.hpp"

namespace haligate::network {
namespace {

/// These only narrow the search, so a number goes by the digits that every spelling of it ends in.
std::vector<std::string> keys_of(const Identities& caller) {
    constexpr std::size_t ending = 6;
    const std::string& number = caller.msisdn;
    std::vector<std::string> keys{number.substr(number.size() - std::min(number.size(), ending)), caller.imsi,
                                  caller.imei.substr(0, 14)};
    std::erase(keys, "");
    return keys;
}

calls::CallPtr as_stored(const WaitingRoom::Entry& entry) {
    const AmlArrival& arrival = entry.arrival;
    return std::make_shared<const calls::Call>(
        calls::Call{.id = entry.id,
                    .identities = arrival.caller,
                    .started = arrival.fix.received,
                    .expires = entry.expires,
                    .latest = std::make_shared<const calls::Fix>(arrival.fix)});
}

}  // namespace

WaitingRoom::WaitingRoom(calls::CallStore& store) : store_(store) {
    std::vector<calls::CallPtr> stored = store.load();
    std::ranges::sort(stored, {}, &calls::Call::expires);
    for (const calls::CallPtr& kept : stored) {
        seat({kept->id,
              kept->expires,
              {kept->identities, kept->latest ? *kept->latest : calls::Fix(), {"aml"}}});
    }
}

std::uint64_t WaitingRoom::seat(Entry entry) {
    const std::uint64_t turn = ++turns_;
    for (std::string& key : keys_of(entry.arrival.caller)) {
        index_.emplace(std::move(key), turn);
    }
    entries_.emplace(turn, std::move(entry));
    return turn;
}

WaitingRoom::Entry WaitingRoom::unseat(std::uint64_t turn) {
    Entry entry = std::move(entries_.extract(turn).mapped());
    for (const std::string& key : keys_of(entry.arrival.caller)) {
        const auto [first, last] = index_.equal_range(key);
        index_.erase(std::find_if(first, last, [&](const auto& listed) { return listed.second == turn; }));
    }
    return entry;
}

std::vector<std::uint64_t> WaitingRoom::turns_of(const Identities& caller) const {
    std::vector<std::uint64_t> turns;
    for (const std::string& key : keys_of(caller)) {
        for (auto [listed, last] = index_.equal_range(key); listed != last; ++listed) {
            turns.push_back(listed->second);
        }
    }
    std::ranges::sort(turns);
    turns.erase(std::unique(turns.begin(), turns.end()), turns.end());
    return turns;
}

void WaitingRoom::add(AmlArrival arrival, Time expires, calls::CallStore::Done done) {
    const std::vector<std::uint64_t> turns = turns_of(arrival.caller);
    const auto same = std::ranges::find_if(turns, [&](std::uint64_t turn) {
        const AmlArrival& here = entries_.at(turn).arrival;
        return here.caller == arrival.caller && here.fix.location == arrival.fix.location;
    });
    const std::uint64_t turn =
        same == turns.end() ? seat({to_hex(random_bytes(7)), expires, std::move(arrival)}) : *same;
    store_.save(as_stored(entries_.at(turn)), std::move(done));
}

std::vector<WaitingRoom::Entry> WaitingRoom::take(const Identities& caller,
                                                  const std::function<bool(const AmlArrival&)>& fits) {
    std::vector<Entry> taken;
    for (const std::uint64_t turn : turns_of(caller)) {
        if (fits(entries_.at(turn).arrival)) {
            taken.push_back(unseat(turn));
        }
    }
    return taken;
}

std::optional<WaitingRoom::Entry> WaitingRoom::take_expired(Time now) {
    if (entries_.empty() || entries_.begin()->second.expires > now) {
        return std::nullopt;
    }
    return unseat(entries_.begin()->first);
}

}  // namespace haligate::network
