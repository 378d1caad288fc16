#include <algorithm>

#include "calls/state.hpp"
#include "support/log.hpp"

namespace haligate::calls {
namespace {

/// i3 lets a location URI live for under a day, however often the caller is reported.
constexpr Duration longest_call = std::chrono::hours(24) - std::chrono::minutes(1);
constexpr Duration least_clock_step = std::chrono::seconds(30);
/// Calls are dealt with in slices, so that a great many together hold up no bid.
constexpr int slice = 200;

}  // namespace

void Calls::State::admit(const CallPtr& call, Duration age) {
    const Duration renewed = scheduler.uptime() - age;
    const Duration opened = directory.by_id(call->id)
                                ? lifetimes.of(call->id).opened
                                : renewed - std::max(call->renewed - call->started, Duration::zero());
    lifetimes.set(call->id, {opened, renewed + (call->expires - call->renewed)});
    directory.put(call);
}

void Calls::State::renew(Call& call) {
    const Duration uptime = scheduler.uptime();
    const Duration opened = lifetimes.of(call.id).opened;
    lifetimes.set(call.id, {opened, std::min(uptime + settings.lifetime, opened + longest_call)});
    state_expiry(call);
}

/// As a time of day, for PSAPs and for the store.
void Calls::State::state_expiry(Call& call) const {
    call.renewed = scheduler.now();
    call.expires = call.renewed + (lifetimes.of(call.id).ends - scheduler.uptime());
}

void Calls::State::notice_clock_step() {
    const Time origin = scheduler.now() - scheduler.uptime();
    if (const Duration step = origin - std::exchange(clock_origin_, origin);
        std::chrono::abs(step) >= least_clock_step) {
        log::warning("the clock was stepped", {{"seconds", std::to_string(step.count() / 1000)}});
        misdated_ = directory.all();
    }
}

void Calls::State::expire_calls() {
    int handled = 0;
    transact([&](Deferred& deferred) {
        notice_clock_step();
        for (; handled < slice && !misdated_.empty(); ++handled, misdated_.pop_back()) {
            amend(directory.by_id(misdated_.back()->id), [this](Call& call) { state_expiry(call); });
        }
        for (; handled < slice; ++handled) {
            const std::optional<std::string> id = lifetimes.next_due(scheduler.uptime());
            if (!id) {
                break;
            }
            if (lifetimes.postpone(*id)) {
                continue;
            }
            const CallPtr call = directory.by_id(*id);
            log::info("call expired without a release", {{"call", call->id}});
            record({.kind = Record::Kind::released, .call = call, .outcome = "expired"});
            store.erase(call->id, {});
            end(call, Audience::Origin::this_node, deferred);
        }
    });
    expiry_timer_ = scheduler.after(Duration(handled == slice ? 1 : 1000),
                                    if_alive([](State& state) { state.expire_calls(); }));
}

}  // namespace haligate::calls
