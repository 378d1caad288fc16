#include "calls/calls.hpp"

#include <algorithm>
#include <utility>

#include "calls/admission.hpp"
#include "calls/state.hpp"

namespace haligate::calls {

Calls::Calls(Settings settings, Scheduler& scheduler, CallStore& store)
    : state_(std::make_shared<State>(std::move(settings), scheduler, store)),
      admission_(std::make_shared<Admission>()) {
    const Time now = scheduler.now();
    for (const CallPtr& call : store.load()) {
        if (call->expires > now) {
            state_->admit(call, std::max(now - call->renewed, Duration::zero()));
        } else {
            store.erase(call->id, {});
            state_->lapsed.push_back(call);
        }
    }
    state_->expire_calls();
}

Calls::~Calls() = default;

void Calls::use(AddressFinder& finder) {
    state_->finder = &finder;
}

void Calls::use(Recorder& recorder) {
    state_->recorder = &recorder;
    for (const CallPtr& call : std::exchange(state_->lapsed, {})) {
        record({.kind = Record::Kind::released, .time = call->expires, .call = call, .outcome = "expired"});
    }
}

void Calls::add_locator(Locator& locator) {
    state_->locators.push_back(&locator);
}

void Calls::observe(Listener listener) {
    state_->audience.add_observer(std::move(listener), Audience::Origin::any_node);
}

void Calls::observe_own(Listener listener) {
    state_->audience.add_observer(std::move(listener), Audience::Origin::this_node);
}

Duration Calls::store_lag() const {
    return state_->store.lag();
}

CallPtr Calls::find(const Identities& keys) const {
    const std::scoped_lock lock(state_->mutex);
    return state_->directory.find(keys);
}

CallPtr Calls::find_by_id(const std::string& id) const {
    const std::scoped_lock lock(state_->mutex);
    return state_->directory.by_id(id);
}

CallPtr Calls::find_by_token(const std::string& token) const {
    const std::scoped_lock lock(state_->mutex);
    return state_->directory.by_token(token);
}

std::vector<CallPtr> Calls::all() const {
    const std::scoped_lock lock(state_->mutex);
    return state_->directory.all();
}

std::size_t Calls::size() const {
    const std::scoped_lock lock(state_->mutex);
    return state_->directory.size();
}

Watch Calls::watch(const std::string& id, Listener listener) {
    const std::scoped_lock lock(state_->mutex);
    if (!state_->directory.by_id(id)) {
        return nullptr;
    }
    const std::uint64_t ticket = state_->audience.new_ticket();
    state_->audience.add_watcher(id, ticket, std::move(listener));
    // The pointer only makes the watch non-null; its deleter does the work.
    return {this, state_->if_alive([id, ticket](State& state, void*) {
                const std::scoped_lock held(state.mutex);
                state.audience.remove_watcher(id, ticket);
            })};
}

void Calls::State::record(Record entry) const {
    if (recorder != nullptr) {
        entry.time = entry.time == Time() ? scheduler.now() : entry.time;
        recorder->record(std::move(entry));
    }
}

void Calls::record(Record record) const {
    state_->record(std::move(record));
}

Time Calls::now() const {
    return state_->scheduler.now();
}

const Settings& Calls::settings() const {
    return state_->settings;
}

}  // namespace haligate::calls
