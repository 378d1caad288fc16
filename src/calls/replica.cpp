#include <algorithm>

#include "calls/reconcile.hpp"
#include "calls/same_call.hpp"
#include "calls/state.hpp"
#include "haligate/base/text.hpp"

/// What other nodes do to the calls, and ask of this one.
namespace haligate::calls {
namespace {

constexpr std::size_t slice = 100;
constexpr std::size_t most_unmatched = 10'000;
/// The node that last renewed a call is the one to say that it has expired, unless it has gone.
constexpr Duration expiry_grace = std::chrono::seconds(3);

const std::string locate_topic = "locate";
/// A location server's own time limit comes sooner, and no PSAP waits longer.
constexpr Duration longest_relay = std::chrono::seconds(60);

/// As opposed to pressure or speed that was added to the place already held.
bool has_new_place(const Call& call, const Call& before) {
    if (!call.is_located() || !before.is_located()) {
        return call.is_located();
    }
    const Location& now = call.latest->location;
    const Location& then = before.latest->location;
    return now.time != then.time || now.geodetic != then.geodetic || now.civic != then.civic;
}

}  // namespace

void Calls::use(Cluster& cluster) {
    state_->cluster = &cluster;
    cluster.answer(locate_topic, [this](const std::string& id, const Cluster::Reply& reply) {
        CallPtr call;
        state_->transact([&](Deferred&) {
            call = state_->directory.by_id(id);
            const Locator* locator = call ? state_->locator_for(*call) : nullptr;
            call = locator != nullptr && locator->reaches(*call) ? call : nullptr;
        });
        if (!call) {
            reply("");
            return;
        }
        bid(call, Want::fresh, longest_relay,
            [reply](const Answer& answer) { reply(std::to_string(static_cast<int>(answer.failure))); });
    });
    cluster.replicate_to({[this](const std::vector<Cluster::Change>& changes) { state_->take_in(changes); },
                          [this] { return all(); }});
}

Cluster* Calls::cluster() const {
    return state_->cluster;
}

void Calls::State::take_in(const std::vector<Cluster::Change>& changes) {
    const auto in_slices = [&](const auto& items, const auto& handle) {
        for (std::size_t next = 0; next < items.size();) {
            transact([&](Deferred& deferred) {
                for (const std::size_t last = std::min(next + slice, items.size()); next < last; ++next) {
                    handle(items[next], deferred);
                }
            });
        }
    };
    std::vector<std::string> rekeyed;
    in_slices(changes, [&](const Cluster::Change& change, Deferred& deferred) {
        if (!change.call) {
            adopt_end(change.id, deferred);
        } else if (adopt(change, deferred)) {
            rekeyed.push_back(change.id);
        }
    });
    // Only now, because the node that gave a call its keys has usually taken them from the others too.
    in_slices(rekeyed, [&](const std::string& id, Deferred&) { settle_keys(id, Claim::later_call_wins); });
    replay_releases(changes);
}

void Calls::State::keep_unmatched(const Report& release) {
    if (cluster == nullptr || std::ranges::all_of(cluster->nodes(), &Cluster::Node::is_present)) {
        return;
    }
    if (unmatched_.size() == most_unmatched) {
        unmatched_.pop_front();
    }
    unmatched_.push_back({{.identities = release.identities, .from = release.from}, scheduler.now()});
}

void Calls::State::replay_releases(const std::vector<Cluster::Change>& changes) {
    std::vector<std::pair<std::string, Report>> due;
    transact([&](Deferred&) {
        const auto may_have_ended = [&](const Cluster::Change& change) {
            return change.call && change.call->renewed <= unmatched_.back().second;
        };
        if (unmatched_.empty() || std::ranges::none_of(changes, may_have_ended)) {
            return;
        }
        std::erase_if(unmatched_, [&](const std::pair<Report, Time>& kept) {
            const auto& [release, time] = kept;
            const CallPtr call = same_call(directory, Trigger::release, release, time);
            // One that has been reported since is a later call of the same caller.
            if (call && call->renewed <= time) {
                due.emplace_back(call->id, release);
            }
            return call || scheduler.now() - time > settings.lifetime;
        });
    });
    for (auto& [id, release] : due) {
        look_up_and_apply(id, std::move(release), Event::released, {});
    }
}

void Calls::State::adopt_end(const std::string& id, Deferred& deferred) {
    if (const CallPtr call = directory.by_id(id)) {
        if (cluster->has_unsent(id)) {
            store.erase(id, {});
        }
        end(call, Audience::Origin::any_node, deferred);
    }
}

bool Calls::State::adopt(const Cluster::Change& change, Deferred& deferred) {
    const CallPtr before = directory.by_id(change.id);
    const bool is_unsent = cluster->has_unsent(change.id);
    if (!before) {
        if (is_unsent) {
            return false;  // it has ended here
        }
        if (change.age >= change.call->expires - change.call->renewed) {
            store.erase(change.id, {});
            return false;
        }
        admit(change.call, change.age - expiry_grace);
        audience.announce(Event::opened, change.call, deferred, Audience::Origin::any_node);
        return true;
    }
    if (!is_unsent && change.call->revision == before->revision && change.call->renewed == before->renewed) {
        return false;
    }
    const bool conflicts = is_unsent || change.call->revision <= before->revision;
    const auto call = std::make_shared<Call>(conflicts ? reconcile(*before, *change.call, settings.coarse_fix)
                                                       : *change.call);
    for (FixPtr Call::* role : {&Call::initial, &Call::latest, &Call::cell}) {
        // Those who wait on a call tell a new fix by its address.
        (*call).*role = same_fix((*call).*role, (*before).*role) ? (*before).*role : (*call).*role;
    }
    if (call->renewed == before->renewed) {
        directory.put(call);
    } else {
        admit(call, change.age - expiry_grace);
    }
    if (conflicts) {
        store.save(call, {});
    }
    if (has_new_place(*call, *before)) {
        audience.answer_all(call, Failure::none, deferred);
    }
    if (const bool moved = call->serving_node != before->serving_node;
        moved || call->latest != before->latest) {
        audience.announce(moved ? Event::handed_over : Event::located, call, deferred,
                          Audience::Origin::any_node);
    }
    if (call->serving_node != before->serving_node && audience.end_attempt(call->id)) {
        ask(call, deferred);  // the node that the caller has left was being asked
    }
    return call->identities != before->identities;
}

void Calls::State::relay_attempt(Locator* fallback, const CallPtr& call) {
    cluster->ask(locate_topic, call->id, longest_relay,
                 if_alive([fallback, call](State& state, const std::string& reply) {
                     if (const auto failure = parse_integer(reply)) {
                         const auto highest = static_cast<std::int64_t>(Failure::system);
                         state.end_attempt(call->id, static_cast<Failure>(std::clamp(*failure, {}, highest)));
                     } else if (fallback != nullptr) {
                         state.attempt(*fallback, call);
                     } else {
                         state.end_attempt(call->id, Failure::system);
                     }
                 }));
}

}  // namespace haligate::calls
