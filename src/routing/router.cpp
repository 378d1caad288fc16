#include "routing/router.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/location/confidence.hpp"
#include "haligate/location/geometry.hpp"
#include "support/log.hpp"

namespace haligate::routing {
namespace {

using calls::CallPtr;
using calls::FixPtr;
using calls::Route;

/// A disk that hangs must not hold up the call.
constexpr Duration longest_store_wait = std::chrono::seconds(1);
/// For this long, a fix that the call holds is as current as a location that comes with the request.
constexpr Duration time_current = std::chrono::minutes(1);

/// An address alone, or a position of unstated uncertainty, ranks behind a position with a good one.
double vagueness(const FixPtr& fix) {
    constexpr double unstated = 100;
    const double radius =
        fix && fix->location.geodetic ? enclosing_circle(fix->location.geodetic->shape).radius : 0;
    return radius > 0 ? radius : unstated;
}

/// Whether the caller may still be where `earlier` says.
bool agrees(const FixPtr& earlier, const FixPtr& latest) {
    if (!earlier || !earlier->location.geodetic || !latest->location.geodetic) {
        return true;
    }
    const Circle before = enclosing_circle(earlier->location.geodetic->shape);
    const Circle now = enclosing_circle(latest->location.geodetic->shape);
    return latest->location.has_cell_position() ||
           distance(before.centre, now.centre) <= before.radius + now.radius;
}

/// Unless it has an address already. A location's method is that of its address.
void add_address(Location& location, const Location& from) {
    if (location.has_own_address() || !from.has_own_address()) {
        return;
    }
    if (location.sources.empty() && !location.method.empty()) {
        location.sources = {location.method};
    }
    location.civic = from.civic;
    location.method = from.method;
}

}  // namespace

/// One request, from its arrival to its answer. While it waits, its timer's task keeps it.
class Router::Session : public std::enable_shared_from_this<Session> {
public:
    Session(Router& router, Request request, Done done)
        : router_(router), calls_(router.calls_), request_(std::move(request)), done_(std::move(done)) {}

    void start() {
        for (Location& location : request_.offered) {
            location.time = location.time.value_or(arrived_);
            if (const auto wanted = calls_.settings().confidence; wanted && location.geodetic) {
                location.geodetic = at_confidence(std::move(*location.geodetic), *wanted);
            }
            offered_.push_back(std::make_shared<const calls::Fix>(calls::Fix{std::move(location), arrived_}));
        }
        std::ranges::stable_sort(offered_, {}, vagueness);
        decide();
    }

    void cancel() {
        is_over_ = true;
        timer_.cancel();
        watch_.reset();
    }

    /// Once there is a decision, the timer is the one that guards against a disk that hangs.
    void abandon() {
        if (!is_over_) {
            cancel();
        }
    }

    void hurry() {
        request_.wait = Duration::zero();
        decide();
    }

private:
    Duration elapsed() const { return head_start_ + router_.scheduler_.uptime() - began_; }

    bool is_current(const FixPtr& held) const { return held && arrived_ - held->received <= time_current; }

    /// However precise it is, a fix yields to the request's location if the caller has called again, or if it
    /// is from a while ago and is contradicted.
    bool has_moved(const calls::Call& call) const {
        const bool is_redial =
            call.route && !call.route->session.empty() && call.route->session != request_.session;
        return std::ranges::any_of(offered_, [&](const FixPtr& fix) {
            return is_redial || (!is_current(call.latest) && !agrees(call.latest, fix));
        });
    }

    Evidence evidence_of(const CallPtr& call) const {
        Evidence evidence{.cell = request_.cell, .service = request_.service};
        if (request_.may_route_on_offered) {
            evidence.fixes = offered_;
        }
        if (call) {
            evidence.cell = call->identities.cell;
            evidence.cell_fix = call->cell;
            evidence.fixes.push_back(call->latest);
            if (!has_moved(*call)) {
                std::ranges::stable_sort(evidence.fixes, {}, vagueness);
            }
            if (call->latest && agrees(call->initial, call->latest)) {
                evidence.fixes.push_back(call->initial);
            }
        }
        for (const FixPtr& fix : evidence.fixes) {
            if (!evidence.cell_fix && fix && fix->location.is_cell_estimate()) {
                evidence.cell_fix = fix;
            }
        }
        return evidence;
    }

    void decide() {
        if (is_over_ || is_deciding_) {
            return;
        }
        is_deciding_ = true;
        const CallPtr call = calls_.find_by_id(request_.call_id);
        router_.decider_.decide(evidence_of(call), [self = shared_from_this(), call](Decision decision) {
            self->is_deciding_ = false;
            if (!self->is_over_) {
                self->consider(std::move(decision), call);
            }
        });
    }

    /// How much longer a better fix is worth waiting for.
    Duration patience(const calls::Call& call) const {
        const Settings& settings = router_.decider_.settings();
        Duration limit = std::min(request_.wait, settings.wait);
        if (calls_.can_locate(call)) {
            limit = has_been_located_ ? Duration::zero() : limit;
        } else if (call.is_located() && !call.latest->location.is_cell_estimate()) {
            limit = Duration::zero();
        } else if (!request_.is_reported) {
            limit = std::min(limit, settings.report_wait);
        }
        return limit - elapsed();
    }

    void consider(Decision decision, const CallPtr& seen) {
        const CallPtr call = calls_.find_by_id(request_.call_id);
        if (call && call->route && !request_.session.empty() && call->route->session == request_.session) {
            cancel();
            done_(*call->route, {call, true});
            return;
        }
        const Duration left = call && !decision.is_settled ? patience(*call) : Duration::zero();
        if (left <= Duration::zero()) {
            conclude(std::move(decision), call);
            return;
        }
        has_waited_ = true;
        timer_ = router_.scheduler_.after(left, [self = shared_from_this()] { self->decide(); });
        if (!watch_) {
            watch_ = calls_.watch(
                call->id, [again = later(&Session::decide)](calls::Event, const CallPtr&) { again(); });
        }
        if (calls_.find_by_id(call->id) != seen) {
            later (&Session::decide)();
        } else if (calls_.can_locate(*call) && !std::exchange(is_bidding_, true)) {
            ask_for_fix(call, left);
        }
    }

    /// A task that any thread may run.
    Task later(void (Session::*step)()) {
        return [weak = weak_from_this(), &scheduler = router_.scheduler_, step] {
            scheduler.post([weak, step] {
                if (const auto self = weak.lock()) {
                    (*self.*step)();
                }
            });
        };
    }

    void ask_for_fix(const CallPtr& call, Duration left) {
        calls_.bid(call, calls::Want::fresh, left,
                   [held = call->latest, go_on = later(&Session::bid_again),
                    stop = later(&Session::stop_bidding)](const calls::Answer& answer) {
                       // An early fix ends a bid too, while the location server is still at work.
                       const bool is_early = answer.failure == calls::Failure::none && answer.fix &&
                                             answer.fix != held && !answer.fix->is_final;
                       (is_early ? go_on : stop)();
                   });
    }

    void bid_again() {
        is_bidding_ = false;
        decide();
    }

    void stop_bidding() {
        has_been_located_ = true;
        decide();
    }

    /// The request's best position, with any address that came apart from it. Null if it has nothing to
    /// believe.
    FixPtr best_offered(const Decision& decision) const {
        std::vector<FixPtr> usable = offered_;
        std::erase_if(usable, [&](const FixPtr& fix) {
            const Location& location = fix->location;
            return std::ranges::count(decision.implausible, fix) > 0 ||
                   (request_.is_offered_for_routing &&
                    (location.has_cell_position() || location.has_cell_address()));
        });
        if (usable.empty()) {
            return nullptr;
        }
        calls::Fix best = **std::ranges::min_element(usable, {}, [&](const FixPtr& fix) {
            return std::pair(!fix->location.geodetic, fix != decision.route.fix);
        });
        for (const FixPtr& fix : usable) {
            add_address(best.location, fix->location);
        }
        return std::make_shared<const calls::Fix>(std::move(best));
    }

    /// What the call learns from this request: its own best location, or else its cell's. That becomes what
    /// the PSAP is told, so it must not displace a better one that the network has just reported.
    Location news(const Decision& decision, const calls::Call& call) const {
        const FixPtr offered = best_offered(decision);
        if (!offered) {
            return decision.cell && !call.is_located() ? decision.cell->estimate() : Location();
        }
        const FixPtr& held = call.latest;
        Location location = offered->location;
        if (!is_current(held) || held->location.is_cell_estimate() || has_moved(call)) {
            return location;
        }
        if (!agrees(held, offered)) {
            return decision.route.fix == held ? Location() : location;
        }
        if (held->location.geodetic && !location.has_own_address() && vagueness(held) <= vagueness(offered)) {
            return {};
        }
        add_address(location, held->location);
        return location;
    }

    /// A call keeps an ESRK that the network gave it, and one of ours for as long as its PSAP is the same.
    void settle_esrk(Decision decision, const CallPtr& call) {
        const std::string& held = call->identities.esrk;
        const bool is_ours = call->route && !held.empty() && call->route->lent_esrk == held;
        if (is_ours && call->route->uri == decision.route.uri) {
            decision.route.lent_esrk = held;
        } else {
            replaced_esrk_ = is_ours ? held : "";
        }
        if (decision.esrks.empty() || (!held.empty() && replaced_esrk_.empty())) {
            keep_route(std::move(decision), call);
            return;
        }
        const auto pending = std::make_shared<Decision>(std::move(decision));
        router_.lender_.lend(pending->esrks, pending->route.uri, call->id,
                             [self = shared_from_this(), pending, call](const std::string& esrk) {
                                 pending->route.lent_esrk = esrk;
                                 if (esrk.empty()) {
                                     pending->route.reasons.emplace_back("The PSAP's pool has no free ESRK.");
                                 }
                                 self->keep_route(std::move(*pending), call);
                             });
    }

    void conclude(Decision decision, const CallPtr& call) {
        cancel();
        Route& chosen = decision.route;
        chosen.session = request_.session;
        chosen.notifier = request_.notifier;
        chosen.took = elapsed();
        chosen.decided = calls_.now();
        if (!offered_.empty() && !request_.may_route_on_offered) {
            chosen.reasons.emplace(chosen.reasons.begin(),
                                   "The request does not allow routing on its location.");
        }
        if (has_waited_) {
            chosen.reasons.push_back(fmt::format("A fix was awaited for {} ms.", chosen.took.count()));
        }
        if (!call) {
            record(chosen, nullptr);
            done_(chosen, {});
            return;
        }
        settle_esrk(std::move(decision), call);
    }

    void keep_route(Decision decision, const CallPtr& call) {
        calls::Report report{.location = news(decision, *call), .from = request_.from};
        report.identities.esrd = decision.cell && call->identities.esrd.empty() ? decision.cell->esrd : "";
        route_ = std::make_shared<const Route>(std::move(decision.route));
        report.amend = [route = route_, drops = !replaced_esrk_.empty()](calls::Call& routed) {
            routed.route = route;
            if (drops || !route->lent_esrk.empty()) {
                routed.identities.esrk = route->lent_esrk;
            }
        };
        store(std::move(report));
        record(*route_, call);
    }

    void store(calls::Report report) {
        const auto self = shared_from_this();
        calls_.update(request_.call_id, std::move(report), [self](const calls::Receipt& receipt) {
            if (!receipt.call) {
                self->router_.lender_.give_back(self->route_->lent_esrk);
            }
            self->answer(receipt);
            self->router_.scheduler_.dispatch([self] { self->timer_.cancel(); });
        });
        if (!is_answered_) {
            timer_ = router_.scheduler_.after(longest_store_wait, [self] {
                self->answer({self->calls_.find_by_id(self->request_.call_id)});
            });
        }
        router_.lender_.give_back(replaced_esrk_);
    }

    void answer(const calls::Receipt& receipt) {
        if (!is_answered_.exchange(true)) {
            done_(*route_, receipt);
        }
    }

    void record(const Route& route, const CallPtr& call) const {
        log::debug("call routed", {{"call", request_.call_id}, {"basis", route.basis_name()}});
        calls_.record({.time = arrived_,
                       .took = route.took,
                       .call = call,
                       .fix = route.fix,
                       .party = request_.from,
                       .outcome = std::string(routed_note),
                       .details = {{"uri", route.uri},
                                   {"basis", std::string(route.basis_name())},
                                   {"cell_uri", route.cell_uri},
                                   {"esrk", route.lent_esrk},
                                   {"reason", join(route.reasons, " ")}}});
    }

    Router& router_;
    calls::Calls& calls_;
    Request request_;
    Done done_;
    Time arrived_ = request_.arrived.value_or(calls_.now());
    Duration head_start_ = std::max(calls_.now() - arrived_, Duration::zero());
    Duration began_ = router_.scheduler_.uptime();
    std::vector<FixPtr> offered_;
    std::shared_ptr<const Route> route_;
    std::string replaced_esrk_;
    Timer timer_;
    calls::Watch watch_;
    bool is_deciding_ = false;
    bool is_bidding_ = false;
    /// The location server has given its last word.
    bool has_been_located_ = false;
    bool has_waited_ = false;
    bool is_over_ = false;
    std::atomic<bool> is_answered_ = false;
};

Router::Router(const Decider& decider, calls::Calls& calls, Scheduler& scheduler, Alarms& alarms)
    : decider_(decider),
      calls_(calls),
      scheduler_(scheduler),
      lender_(decider.settings().esrk_guard, calls, scheduler, alarms) {}

Router::Controls Router::route(Request request, Done done) {
    const auto session = std::make_shared<Session>(*this, std::move(request), std::move(done));
    scheduler_.dispatch([session] { session->start(); });
    const auto control = [&](void (Session::*step)()) -> Task {
        return [weak = std::weak_ptr(session), &scheduler = scheduler_, step] {
            scheduler.dispatch([weak, step] {
                if (const auto live = weak.lock()) {
                    (*live.*step)();
                }
            });
        };
    };
    Controls controls;
    controls.cancel = control(&Session::abandon);
    controls.hurry = control(&Session::hurry);
    return controls;
}

}  // namespace haligate::routing
