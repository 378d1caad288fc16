#include "routing/router.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "routing/offer.hpp"
#include "support/log.hpp"

namespace haligate::routing {
namespace {

using calls::CallPtr;
using calls::Route;

/// A disk that hangs must not hold up the call.
constexpr Duration longest_store_wait = std::chrono::seconds(1);

}  // namespace

/// One request, from its arrival to its answer. While it waits, its timer's task keeps it.
class Router::Session : public std::enable_shared_from_this<Session> {
public:
    Session(Router& router, Request request, Done done)
        : router_(router), calls_(router.calls_), request_(std::move(request)), done_(std::move(done)) {}

    void start() { decide(); }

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

    void decide() {
        if (is_over_ || is_deciding_) {
            return;
        }
        is_deciding_ = true;
        const CallPtr call = calls_.find_by_id(request_.call_id);
        router_.decider_.decide(offer_.evidence_of(call),
                                [self = shared_from_this(), call](Decision decision) {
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
        if (!request_.offered.empty() && !request_.may_route_on_offered) {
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
        calls::Report report{.location = offer_.news(decision, *call), .from = request_.from};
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
    Offer offer_{request_, arrived_, calls_.settings()};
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
