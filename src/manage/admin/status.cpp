#include "manage/admin/status.hpp"

#include <algorithm>
#include <list>
#include <mutex>

#include "support/clock.hpp"
#include "support/pulse.hpp"

namespace haligate::manage {
namespace {

using PeerKey = std::pair<std::string, std::string>;

PeerStatus status_of(const ListedPeer& listed, const Traffic::Tally& tally, const Contact& contact,
                     const std::vector<Alarm>& alarms) {
    PeerStatus peer{listed};
    peer.connections = contact.connections;
    peer.messages = tally.count + contact.unrecorded;
    peer.failures = tally.failures;
    if (const Time heard = std::max(tally.last_heard, contact.last_heard.load()); heard != Time()) {
        peer.last_heard = heard;
        peer.state = PeerStatus::State::heard;
    }
    if (peer.connections > 0) {
        peer.state = PeerStatus::State::connected;
    }
    if (const auto alarm = std::ranges::find_first_of(alarms, listed.alarms, {}, &Alarm::id);
        alarm != alarms.end()) {
        peer.state = PeerStatus::State::down;
        peer.fault = alarm->cause;
    }
    return peer;
}

}  // namespace

std::string_view name_of(PeerStatus::State state) {
    static constexpr std::array names{"silent", "heard", "connected", "down"};
    return names.at(static_cast<std::size_t>(state));
}

struct Status::State {
    State(Alarms& standing, const Live<mapping::Methods>& methods) : alarms(standing), traffic(methods) {}

    Alarms& alarms;
    Traffic traffic;
    const Time started = present_time();
    std::atomic<bool> is_serving = false;
    std::atomic<bool> is_draining = false;

    /// For what follows.
    std::mutex mutex;
    std::vector<ListenerStatus> listeners;
    std::map<std::string, std::vector<ListedPeer>> peers;
    std::map<PeerKey, Contact> contacts;
    std::vector<Measure> measures;
    std::list<Pulse> pulses;
    ReloadStatus reloads;

    template <typename Value>
    Value copy_of(const Value& member) {
        const std::scoped_lock lock(mutex);
        return member;
    }
};

Status::Status(Alarms& alarms, const Live<mapping::Methods>& methods)
    : state_(std::make_unique<State>(alarms, methods)) {}

Status::~Status() = default;

std::vector<ListenerStatus> Status::listeners() const {
    return state_->copy_of(state_->listeners);
}

std::vector<PeerStatus> Status::peers() const {
    std::map<PeerKey, Traffic::Tally> tallies;
    for (const auto& [topic, tally] : traffic().tallies()) {
        tallies[{topic.face, topic.peer}].add(tally);
    }
    const std::vector<Alarm> alarms = state_->alarms.active();
    const std::scoped_lock lock(state_->mutex);
    std::vector<PeerStatus> peers;
    for (const auto& [list_key, list] : state_->peers) {
        for (const ListedPeer& peer : list) {
            const PeerKey key{peer.face, peer.id};
            peers.push_back(status_of(peer, tallies[key], state_->contacts[key], alarms));
        }
    }
    return peers;
}

ReloadStatus Status::reloads() const {
    return state_->copy_of(state_->reloads);
}

Time Status::started() const {
    return state_->started;
}

Duration Status::loop_delay() const {
    const std::scoped_lock lock(state_->mutex);
    Duration longest{};
    for (const Pulse& pulse : state_->pulses) {
        longest = std::max(longest, pulse.delay());
    }
    return longest;
}

bool Status::is_ready() const {
    return state_->is_serving && !is_draining() && is_alive();
}

bool Status::is_draining() const {
    return state_->is_draining;
}

Traffic& Status::traffic() {
    return state_->traffic;
}

const Traffic& Status::traffic() const {
    return state_->traffic;
}

void Status::write_measures(Exposition& out) const {
    for (const Measure& measure : state_->copy_of(state_->measures)) {
        measure(out);
    }
}

void Status::add_listener(ListenerStatus listener) {
    const std::scoped_lock lock(state_->mutex);
    state_->listeners.push_back(std::move(listener));
}

void Status::list_peers(const std::string& key, std::vector<ListedPeer> peers) {
    const std::scoped_lock lock(state_->mutex);
    std::vector<ListedPeer>& listed = state_->peers[key];
    for (const ListedPeer& old : listed) {
        const auto kept = std::ranges::find(peers, old.id, &ListedPeer::id);
        for (const std::string& alarm : old.alarms) {
            if (kept == peers.end() || std::ranges::count(kept->alarms, alarm) == 0) {
                state_->alarms.clear(alarm);
            }
        }
    }
    listed = std::move(peers);
}

Contact& Status::contact(const std::string& face, const std::string& id) {
    const std::scoped_lock lock(state_->mutex);
    return state_->contacts[{face, id}];
}

void Status::measure(Measure measure) {
    const std::scoped_lock lock(state_->mutex);
    state_->measures.push_back(std::move(measure));
}

void Status::watch(Scheduler& loop) {
    const std::scoped_lock lock(state_->mutex);
    state_->pulses.emplace_back(loop);
}

void Status::note_reload(ReloadStatus reloads) {
    const std::scoped_lock lock(state_->mutex);
    state_->reloads = std::move(reloads);
}

void Status::begin_serving() {
    state_->is_serving = true;
}

void Status::begin_draining() {
    state_->is_draining = true;
}

}  // namespace haligate::manage
