#include "calls/forwarding.hpp"

#include "calls/state.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/confidence.hpp"
#include "support/crypto.hpp"

namespace haligate::calls {
namespace {

Answer answer_of(Call call, Locator::Result result, const Settings& settings, Time now) {
    if (!result.location) {
        return {.call = std::make_shared<const Call>(std::move(call)), .failure = result.failure};
    }
    Fix fix{.location = std::move(*result.location), .received = now};
    fix.location.time = fix.location.time.value_or(now);
    if (auto& position = fix.location.geodetic; position && settings.confidence) {
        position = at_confidence(std::move(*position), *settings.confidence);
    }
    merge(call.identities, result.caller);
    const FixPtr given = std::make_shared<const Fix>(std::move(fix));
    call.initial = call.latest = given;
    return {std::make_shared<const Call>(std::move(call)), given, true};
}

}  // namespace

void Calls::use(Forwarder& forwarder) {
    state_->forwarder = &forwarder;
}

CallPtr Calls::unreported(const Identities& keys) const {
    if (state_->forwarder == nullptr || !keys.names_a_call()) {
        return nullptr;
    }
    auto call = std::make_shared<Call>(
        Call{.id = to_hex(random_bytes(7)), .identities = keys, .started = now(), .expires = now()});
    call->is_forwarded = true;
    // Clients that must send some number often repeat the ESRK as that number.
    if (state_->directory.same_number(keys.msisdn, keys.esrk)) {
        call->identities.msisdn.clear();
    }
    return call;
}

void Calls::State::forward(const CallPtr& call, Want want, Duration patience,
                           std::function<void(const Answer&)> done) {
    forwarder->forward(
        call, want, patience, if_alive([call, done = std::move(done)](State& state, Locator::Result result) {
            Record entry{.party = result.from,
                         .outcome = "forwarded",
                         .received = result.message,
                         .losses = result.losses};
            const Answer answer = answer_of(*call, std::move(result), state.settings, state.scheduler.now());
            if (answer.fix) {
                entry.call = answer.call;
                entry.fix = answer.fix;
                state.record(std::move(entry));
            }
            done(answer);
        }));
}

}  // namespace haligate::calls
