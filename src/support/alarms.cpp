#include "support/alarms.hpp"

#include <algorithm>
#include <mutex>

#include "support/clock.hpp"
#include "support/log.hpp"

namespace haligate {

struct Alarms::State {
    std::mutex mutex;
    std::vector<Alarm> active;
};

Alarms::Alarms() : state_(std::make_unique<State>()) {}
Alarms::~Alarms() = default;

void Alarms::raise(Alarm alarm) {
    const std::scoped_lock lock(state_->mutex);
    const auto standing = std::ranges::find(state_->active, alarm.id, &Alarm::id);
    if (standing != state_->active.end()) {
        alarm.since = standing->since;
        *standing = std::move(alarm);
        return;
    }
    log::error(
        "alarm raised",
        {{"alarm", alarm.id}, {"cause", alarm.cause}, {"effect", alarm.effect}, {"action", alarm.action}});
    alarm.since = present_time();
    state_->active.push_back(std::move(alarm));
}

void Alarms::clear(std::string_view id) {
    const std::scoped_lock lock(state_->mutex);
    if (std::erase_if(state_->active, [&](const Alarm& alarm) { return alarm.id == id; }) > 0) {
        log::info("alarm cleared", {{"alarm", id}});
    }
}

std::vector<Alarm> Alarms::active() const {
    const std::scoped_lock lock(state_->mutex);
    return state_->active;
}

}  // namespace haligate
