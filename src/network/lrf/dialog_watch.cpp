#include "network/lrf/dialog_watch.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/xml.hpp"
#include "net/sip/destination.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

namespace sip = net::sip;
using std::chrono::seconds;

constexpr seconds lifetime(3600);
/// Each is repeated for 32 s, so a notifier that never answers would otherwise be flooded.
constexpr std::size_t most_unanswered = 256;
constexpr std::size_t longest_backlog = 20'000;
/// After one PSAP has refused a call, the E-CSCF may try the next for as long as an INVITE can last
/// unanswered.
constexpr seconds time_to_try_another(32);

/// The waits before each further try. The first is short, because a SUBSCRIBE can overtake the call's dialog.
constexpr std::array<seconds, 6> retry_delays{seconds(1),   seconds(5),   seconds(30),
                                              seconds(120), seconds(300), seconds(900)};

enum class State { live, refused, ended };

State state_of(const xml::Element& state) {
    if (!equals_ignoring_case(state.text, "terminated")) {
        return State::live;
    }
    const std::string_view event = state.attribute("event").value_or("");
    const bool has_failed = parse_integer(state.attribute("code").value_or("")).value_or(0) >= 300;
    return event == "rejected" || (has_failed && event != "cancelled") ? State::refused : State::ended;
}

/// Updates the states of the session's dialogs, by their ids. Throws BadInput.
void read_dialogs(std::string_view body, std::string_view session, std::map<std::string, State>& dialogs) {
    constexpr std::size_t most_dialogs = 32;
    const xml::Element info = xml::parse(body);
    if (info.attribute("state") == "full") {
        for (auto& [id, state] : dialogs) {
            state = state == State::live ? State::ended : state;  // unless it is listed below
        }
    }
    for (const xml::Element* dialog : info.children_named("dialog")) {
        const std::string id(dialog->attribute("id").value_or(""));
        const xml::Element* state = dialog->child("state");
        if (state != nullptr && dialog->attribute("call-id").value_or(session) == session &&
            (dialogs.size() < most_dialogs || dialogs.contains(id))) {
            dialogs[id] = state_of(*state);
        }
    }
}

std::string event_for(std::string_view session) {
    std::string quoted;
    for (const char c : session) {
        quoted.append(c == '"' || c == '\\' ? "\\" : "").push_back(c);
    }
    return fmt::format("dialog;call-id=\"{}\"", quoted);
}

sip::Request subscribe_request(std::string_view session, seconds expires) {
    return {{{{"Event", event_for(session)},
              {"Expires", std::to_string(expires.count())},
              {"Accept", "application/dialog-info+xml"}}},
            "SUBSCRIBE"};
}

}  // namespace

struct DialogWatch::Subscription {
    std::string call_id;
    std::string session;
    std::string notifier;
    std::shared_ptr<sip::Dialog> dialog;
    std::map<std::string, State> dialogs;
    /// For a refresh, or another try.
    Timer next;
    Timer delayed_release;
    Timer esrk_hold;
    bool has_esrk = false;
    bool is_accepted = false;
    std::size_t failures = 0;
};

DialogWatch::DialogWatch(sip::Agent& agent, calls::Calls& calls, routing::Lender& lender, std::string own_uri,
                         const Duration& esrk_hold)
    : agent_(agent), calls_(calls), lender_(lender), own_uri_(std::move(own_uri)), esrk_hold_(esrk_hold) {}

void DialogWatch::follow(const std::string& call_id, const calls::Route& route) {
    if (const auto known = subscriptions_.find(call_id);
        known != subscriptions_.end() && known->second->session == route.session) {
        return;
    }
    forget(call_id);
    if (route.notifier.empty() || !calls_.find_by_id(call_id)) {
        return;
    }
    const auto subscription =
        std::make_shared<Subscription>(Subscription{.call_id = call_id,
                                                    .session = route.session,
                                                    .notifier = route.notifier,
                                                    .has_esrk = !route.lent_esrk.empty()});
    subscriptions_[call_id] = subscription;
    start_esrk_hold(*subscription);
    begin(subscription);
}

void DialogWatch::begin(const SubscriptionPtr& subscription) {
    if (Backlog& backlog = backlogs_[subscription->notifier]; backlog.unanswered >= most_unanswered) {
        backlog.waiting.push_back(subscription);
        if (backlog.waiting.size() > longest_backlog) {
            const SubscriptionPtr oldest = backlog.waiting.front().lock();
            backlog.waiting.pop_front();
            if (oldest) {
                lose(oldest, true);
            }
        }
        return;
    }
    sip::Destination destination = sip::destination_of(subscription->notifier);
    destination.from = own_uri_;
    subscription->dialog = agent_.begin_dialog(
        destination, [this, weak = std::weak_ptr(subscription)](const sip::TransactionPtr& transaction) {
            take_request(weak.lock(), *transaction);
        });
    subscribe(subscription);
}

void DialogWatch::forget(const std::string& call_id) {
    const auto entry = subscriptions_.extract(call_id);
    if (entry && entry.mapped()->is_accepted) {
        const Subscription& subscription = *entry.mapped();
        // The dialog is kept until then, for the last NOTIFY. One that comes later gets 481, which ends it
        // too.
        subscription.dialog->send(subscribe_request(subscription.session, seconds(0)),
                                  [kept = subscription.dialog](const sip::Response&) {});
    }
}

void DialogWatch::take_turns(const std::string& notifier) {
    Backlog& backlog = backlogs_[notifier];
    while (backlog.unanswered < most_unanswered && !backlog.waiting.empty()) {
        const SubscriptionPtr subscription = backlog.waiting.front().lock();
        backlog.waiting.pop_front();
        if (subscription) {
            begin(subscription);
        }
    }
    if (backlog.unanswered == 0) {
        backlogs_.erase(notifier);
    }
}

void DialogWatch::subscribe(const SubscriptionPtr& subscription) {
    ++backlogs_[subscription->notifier].unanswered;
    subscription->dialog->send(
        subscribe_request(subscription->session, lifetime),
        [this, weak = std::weak_ptr(subscription), asked = std::weak_ptr(subscription->dialog),
         notifier = subscription->notifier](const sip::Response& response) {
            --backlogs_[notifier].unanswered;
            take_turns(notifier);
            // A last NOTIFY may have overtaken this response.
            if (const SubscriptionPtr live = weak.lock(); live && !asked.expired()) {
                take_response(live, response);
            }
        });
}

void DialogWatch::take_response(const SubscriptionPtr& subscription, const sip::Response& response) {
    if (!response.is_success()) {
        log::write(subscription->failures == 0 ? log::Level::info : log::Level::debug,
                   "the E-CSCF did not take a subscription to the call's dialog",
                   {{"call", subscription->call_id}, {"status", std::to_string(response.status)}});
        constexpr std::array will_never_serve{403, 405, 489, 501};
        lose(subscription, std::ranges::count(will_never_serve, response.status) == 0);
        return;
    }
    if (std::exchange(subscription->is_accepted, true)) {
        subscription->failures = 0;  // it has lasted until a refresh
    }
    subscription->esrk_hold.cancel();
    const seconds granted(parse_integer(response.header("Expires").value_or("")).value_or(lifetime.count()));
    subscription->next = agent_.after(Duration(std::clamp(granted, seconds(2), lifetime)) / 2,
                                      [this, weak = std::weak_ptr(subscription)] { subscribe(weak.lock()); });
}

void DialogWatch::take_request(const SubscriptionPtr& subscription, sip::Transaction& transaction) {
    const sip::Request& request = transaction.request();
    if (request.method != "NOTIFY") {
        transaction.respond({{{{"Allow", "NOTIFY"}}}, 405});
        return;
    }
    try {
        if (subscription && !trim(request.body).empty()) {
            read_dialogs(request.body, subscription->session, subscription->dialogs);
        }
    } catch (const BadInput& error) {
        transaction.respond(sip::refusal(400, error.what()));
        return;
    }
    transaction.respond({});
    if (!subscription) {
        return;
    }
    const auto count = [&](State wanted) {
        return std::ranges::count_if(subscription->dialogs,
                                     [&](const auto& dialog) { return dialog.second == wanted; });
    };
    const std::string_view state = request.header("Subscription-State").value_or("");
    const bool is_last = equals_ignoring_case(sip::main_value(state), "terminated");
    const bool is_gone = is_last && sip::parameter(state, "reason") == "noresource";
    const bool is_over = !subscription->dialogs.empty() && (is_gone || count(State::live) == 0);
    subscription->delayed_release.cancel();
    if (is_over && (is_last || count(State::ended) > 0)) {
        release(*subscription);
    } else if (is_over) {
        subscription->delayed_release =
            agent_.after(time_to_try_another, [this, held = subscription.get()] { release(*held); });
    }
    if (is_last) {
        lose(subscription, !is_over && sip::parameter(state, "reason") != "rejected");
    }
}

void DialogWatch::lose(const SubscriptionPtr& subscription, bool may_try_again) {
    if (std::exchange(subscription->is_accepted, false)) {
        start_esrk_hold(*subscription);
    }
    subscription->dialog.reset();
    subscription->next.cancel();
    if (may_try_again && subscription->failures < retry_delays.size()) {
        subscription->next = agent_.after(retry_delays.at(subscription->failures++),
                                          [this, weak = std::weak_ptr(subscription)] { begin(weak.lock()); });
    }
}

void DialogWatch::start_esrk_hold(Subscription& subscription) {
    if (subscription.has_esrk) {
        subscription.esrk_hold =
            agent_.after(esrk_hold_, [this, &subscription] { take_back_esrk(subscription); });
    }
}

calls::CallPtr DialogWatch::call_of(const Subscription& subscription) const {
    const calls::CallPtr call = calls_.find_by_id(subscription.call_id);
    return call && call->route && call->route->session == subscription.session ? call : nullptr;
}

void DialogWatch::release(const Subscription& subscription) {
    if (call_of(subscription)) {
        calls_.release(subscription.call_id, {}, {"lrf", "dialog event", subscription.notifier});
    }
}

/// The call's location URIs and its caller's number go on leading to it.
void DialogWatch::take_back_esrk(const Subscription& subscription) {
    const calls::CallPtr call = call_of(subscription);
    const std::string esrk = call ? call->route->lent_esrk : "";
    if (esrk.empty()) {
        return;
    }
    log::warning("took back the ESRK of a call whose end cannot be heard of", {{"call", call->id}});
    calls::Report report{.from = {"lrf", "esrk_hold", subscription.notifier}};
    report.losses.dropped("esrk", "the call's dialog could not be followed for routing.esrk_hold");
    report.amend = [esrk, expires = call->expires](calls::Call& held) {
        held.expires = expires;  // this is no news of the caller
        if (held.identities.esrk == esrk) {
            held.former_esrk = std::exchange(held.identities.esrk, {});
        }
        // Or its release would give the key back again, from under its next caller.
        auto route = std::make_shared<calls::Route>(*held.route);
        route->lent_esrk = route->lent_esrk == esrk ? "" : route->lent_esrk;
        held.route = std::move(route);
    };
    calls_.update(call->id, std::move(report), {});
    lender_.give_back(esrk);
}

}  // namespace haligate::network
