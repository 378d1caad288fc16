#include <algorithm>
#include <utility>

#include "calls/fixes.hpp"
#include "calls/route.hpp"
#include "calls/same_call.hpp"
#include "calls/state.hpp"
#include "haligate/base/text.hpp"
#include "haligate/location/confidence.hpp"
#include "support/crypto.hpp"

namespace haligate::calls {
namespace {

/// A late report must not take back an ESRK that has been lent to another caller since.
Identities without_lost_esrk(Identities reported, const Call& call, const Directory& directory) {
    if (!call.former_esrk.empty() && directory.same_number(reported.esrk, call.former_esrk)) {
        reported.esrk.clear();
    }
    return reported;
}

CallStore::Done receipt_for(CallPtr call, Calls::Done done) {
    if (!done) {
        return {};
    }
    return [call = std::move(call), done = std::move(done)](bool durable) { done({call, durable}); };
}

/// Whether the change is only an INVITE's route that a crash may lose: it and any earlier one were routed on
/// the call's own fix, and there is no ESRK to keep or dialog to follow.
bool can_spare_route(const Call& call, const Call& before) {
    const auto adds_nothing = [&](const std::shared_ptr<const Route>& route) {
        return !route || (route->fix && route->fix == call.latest && route->lent_esrk.empty() &&
                          route->notifier.empty());
    };
    const bool is_invites = call.route && call.route != before.route && !call.route->session.empty();
    return is_invites && adds_nothing(call.route) && adds_nothing(before.route) &&
           call.identities == before.identities && call.latest == before.latest &&
           call.initial == before.initial && call.cell == before.cell &&
           call.serving_node == before.serving_node;
}

Record record_of(Report& report, const Fix& fix, const Finding& finding, Event event) {
    Record entry{.kind = event == Event::opened     ? Record::Kind::opened
                         : event == Event::released ? Record::Kind::released
                                                    : Record::Kind::reported,
                 .time = fix.received,
                 .party = std::move(report.from),
                 .outcome = event == Event::handed_over ? "handover" : "",
                 .received = std::move(report.message),
                 .losses = std::move(report.losses)};
    if (const auto& heard = fix.location.scan.sightings; !heard.empty()) {
        entry.details = {{"observed", std::to_string(heard.size())},
                         {"serving", std::ranges::any_of(heard, &Sighting::serving) ? "true" : "false"},
                         {"queried", std::to_string(finding.queried)},
                         {"found", std::to_string(finding.found)}};
    }
    if (const auto& geocode = finding.geocode) {
        entry.details.emplace_back("geocode_lat", format_number(geocode->point.lat, 7));
        entry.details.emplace_back("geocode_lon", format_number(geocode->point.lon, 7));
    }
    return entry;
}

void prepare(Fix& fix, const Settings& settings) {
    fix.location.scan = {};
    if (auto& position = fix.location.geodetic; position && settings.confidence) {
        position = at_confidence(std::move(*position), *settings.confidence);
    }
}

/// Null if it says nothing.
FixPtr for_the_record(const Fix& fix) {
    const bool says_something = fix.location.has_place() || fix.location.pressure || !fix.explanation.empty();
    return says_something ? std::make_shared<const Fix>(fix) : nullptr;
}

Record completed(Record entry, CallPtr call, Time now, bool is_latest) {
    entry.call = std::move(call);
    entry.took = now - entry.time;
    if (entry.fix) {
        // A coarse fix that yields may still give the latest its pressure.
        const Location& given = entry.fix->location;
        const auto is_held = [&](const Location& held) {
            return !given.has_place() || (held.geodetic == given.geodetic && held.civic == given.civic);
        };
        entry.details.emplace_back("latest",
                                   is_latest && is_held(entry.call->latest->location) ? "true" : "false");
        entry.details.emplace_back("stage", entry.fix->is_final ? "final" : "early");
    }
    return entry;
}

}  // namespace

void Calls::State::transact(const std::function<void(Deferred&)>& change) {
    Deferred deferred;
    {
        const std::scoped_lock lock(mutex);
        change(deferred);
    }
    for (const Task& task : deferred) {
        run_guarded(task);
    }
}

void Calls::State::amend(const CallPtr& call, const std::function<void(Call&)>& edit) {
    if (call) {
        const auto changed = std::make_shared<Call>(*call);
        edit(*changed);
        ++changed->revision;
        directory.put(changed);
        store.save(changed, {});
    }
}

CallPtr Calls::State::create(const Identities& identities) {
    if (directory.size() >= settings.most_calls) {
        return nullptr;
    }
    const Time now = scheduler.now();
    const auto call = std::make_shared<const Call>(Call{.id = to_hex(random_bytes(7)),
                                                        .token = random_token(),
                                                        .identities = identities,
                                                        .started = now,
                                                        .expires = now + settings.lifetime,
                                                        .renewed = now});
    admit(call, {});
    settle_keys(call->id, Claim::this_call_wins);
    return call;
}

void Calls::State::look_up_and_apply(const std::string& id, Report report, Event event, Done done,
                                     Task applied) {
    Fix fix{.location = std::move(report.location), .received = scheduler.now(), .is_final = report.is_final};
    fix.location.time = fix.location.time.value_or(fix.received);
    // An address that the network has determined already is not second-guessed.
    const bool needs_address =
        finder != nullptr && !fix.location.scan.sightings.empty() && !fix.location.has_own_address();
    const Location evidence = needs_address ? fix.location : Location{};
    auto finish =
        if_alive([id, report = std::move(report), measured = std::move(fix), event, done = std::move(done),
                  applied = std::move(applied), is_revision = false](State& state, Finding finding) mutable {
            Fix fix = measured;
            Record entry = record_of(report, fix, finding, event);
            if (!finding.civic.empty()) {
                if (fix.location.geodetic && fix.location.sources.empty() && !fix.location.method.empty()) {
                    fix.location.sources = {fix.location.method};
                }
                fix.location.civic = std::move(finding.civic);
                fix.location.method = std::move(finding.method);
            }
            fix.explanation = std::move(finding.explanation);
            state.apply(id, report, std::move(fix), std::move(entry), event, std::exchange(done, {}),
                        is_revision);
            if (applied) {
                std::exchange(applied, {})();
            }
            // What a remote NEAD or an ELS adds later changes the address, and nothing else.
            report = {.is_final = report.is_final};
            event = Event::located;
            is_revision = true;
        });
    if (needs_address) {
        finder->find(evidence, std::move(finish));
    } else {
        finish(Finding{});
    }
}

void Calls::State::apply(const std::string& id, const Report& report, Fix fix, Record entry, Event event,
                         const Done& done, bool is_revision) {
    prepare(fix, settings);
    entry.fix = recorder != nullptr ? for_the_record(fix) : nullptr;
    // Pressure alone must not pass the place that is held off as a fresh one.
    const bool has_place = fix.location.has_place();
    transact([&](Deferred& deferred) {
        const CallPtr before = directory.by_id(id);
        if (!before) {
            if (done) {
                deferred.emplace_back([&] { done({}); });
            }
            return;
        }
        const auto call = std::make_shared<Call>(*before);
        ++call->revision;
        if (!is_revision) {
            renew(*call);
            forget_future(*call, scheduler.now(), fix.received);
        }
        merge(call->identities, without_lost_esrk(report.identities, *call, directory));
        const FixPtr held = call->latest;
        (is_revision ? revise_fix : add_fix)(*call, std::move(fix), settings.coarse_fix);
        call->opened_with_fix |= event == Event::opened && call->is_located();
        if (report.amend) {
            report.amend(*call);
        }
        const bool is_latest = call->latest != held;
        record(completed(std::move(entry), call, scheduler.now(), is_latest));
        if (event == Event::released) {
            store.erase(id, receipt_for(call, done));
            end(call, Audience::Origin::this_node, deferred);
            return;
        }
        keep(call, *before, report.is_final, done, deferred);
        if (is_latest && has_place) {
            audience.answer_all(call, Failure::none, deferred);
        }
        if (is_latest || event != Event::located) {
            audience.announce(event, call, deferred);
        }
    });
}

/// Indexes and stores a changed call, and has it located if that is still to do.
void Calls::State::keep(const std::shared_ptr<Call>& call, const Call& before, bool is_final,
                        const Done& done, Deferred& deferred) {
    bool asks = settings.locates_on_start && !call->was_asked && !is_final && locator_for(*call) != nullptr;
    if (call->serving_node != before.serving_node) {
        // A question that was put to the node which the caller has left is put to the new one.
        asks |= audience.end_attempt(call->id);
    }
    call->was_asked |= asks || is_final;
    directory.put(call);
    if (call->identities != before.identities) {
        settle_keys(call->id, Claim::this_call_wins);
    }
    if (done && !asks && can_spare_route(*call, before) && store.save_at_leisure(call)) {
        deferred.emplace_back([&done, call] { done({call, true}); });
        return;
    }
    store.save(call, asks ? then_locate(call->id, receipt_for(call, done)) : receipt_for(call, done));
}

void Calls::State::end(const CallPtr& call, Audience::Origin origin, Deferred& deferred) {
    lifetimes.remove(call->id);
    directory.remove(call->id);
    audience.answer_all(call, Failure::released, deferred);
    audience.announce(Event::released, call, deferred, origin);
}

void Calls::open(Report report, Done done) {
    CallPtr call;
    state_->transact([&](Deferred&) { call = state_->create(report.identities); });
    if (call) {
        report.identities = {};
        state_->look_up_and_apply(call->id, std::move(report), Event::opened, std::move(done));
    } else if (done) {
        done({.congested = true});
    }
}

void Calls::report(Trigger trigger, Report report, Done done) {
    CallPtr call;
    Event event = trigger == Trigger::release    ? Event::released
                  : trigger == Trigger::handover ? Event::handed_over
                                                 : Event::located;
    state_->transact([&](Deferred&) {
        call = same_call(state_->directory, trigger, report, now());
        if (!call && trigger != Trigger::release) {
            // Only an origination can give an ESRK anew. A handover may be that of a call released long
            // since.
            if (trigger == Trigger::handover && state_->directory.by_esrk(report.identities.esrk)) {
                report.losses.dropped("esrk", "it belongs to another call");
                report.identities.esrk.clear();
            }
            call = state_->create(std::exchange(report.identities, {}));
            event = Event::opened;
        } else if (!call) {
            state_->keep_unmatched(report);
        }
    });
    if (call) {
        state_->look_up_and_apply(call->id, std::move(report), event, std::move(done));
    } else if (done) {
        done({.congested = trigger != Trigger::release});
    }
}

void Calls::update(const std::string& id, Report report, Done done) {
    state_->look_up_and_apply(id, std::move(report), Event::located, std::move(done));
}

void Calls::release(const std::string& id, Done done, Party by) {
    state_->look_up_and_apply(id, {.from = std::move(by)}, Event::released, std::move(done));
}

}  // namespace haligate::calls
