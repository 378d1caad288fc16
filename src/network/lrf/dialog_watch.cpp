#include "network/lrf/dialog_watch.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/xml.hpp"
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

sip::Destination destination_of(const std::string& uri) {
    if (!uri.starts_with("sip:") && !uri.starts_with("sips:")) {
        throw BadInput(quote(uri) + " is not a sip: or sips: URI");
    }
    const std::string named =
        uri.starts_with("sips:") ? "tls" : to_lower(sip::parameter(uri, "transport").value_or(""));
    const sip::Transport plain = named == "tcp" ? sip::Transport::tcp : sip::Transport::udp;
    const std::string host = uri.substr(uri.find(uri.find('@') == std::string::npos ? ':' : '@') + 1);
    return {.uri = uri,
            .next_hop = net::Endpoint::parse(sip::main_value(host), named == "tls" ? 5061 : 5060),
            .transport = named == "tls" ? sip::Transport::tls : plain};
}

struct DialogWatch::Subscription {
    std::string call_id;
    std::string session;
    std::string notifier;
    std::shared_ptr<sip::Dialog> dialog;
    std::map<std::string, State> dialogs;
    Timer refresh;
    Timer delayed_release;
    bool is_accepted = false;
};

DialogWatch::DialogWatch(sip::Agent& agent, calls::Calls& calls, std::string own_uri)
    : agent_(agent), calls_(calls), own_uri_(std::move(own_uri)) {}

void DialogWatch::follow(const std::string& call_id, const calls::Route& route) {
    if (const auto known = subscriptions_.find(call_id);
        known != subscriptions_.end() && known->second->session == route.session) {
        return;
    }
    forget(call_id);
    if (route.notifier.empty() || !calls_.find_by_id(call_id)) {
        return;
    }
    if (Backlog& backlog = backlogs_[route.notifier]; backlog.unanswered >= most_unanswered) {
        backlog.call_ids.push_back(call_id);
        if (backlog.call_ids.size() > longest_backlog) {
            log::debug("the E-CSCF is not answering subscriptions", {{"call", backlog.call_ids.front()}});
            backlog.call_ids.pop_front();
        }
        return;
    }
    const auto subscription =
        std::make_shared<Subscription>(Subscription{call_id, route.session, route.notifier});
    sip::Destination destination = destination_of(route.notifier);
    destination.from = own_uri_;
    subscription->dialog = agent_.begin_dialog(
        destination, [this, weak = std::weak_ptr(subscription)](const sip::TransactionPtr& transaction) {
            take_request(weak.lock(), *transaction);
        });
    subscriptions_[call_id] = subscription;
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
    for (; backlog.unanswered < most_unanswered && !backlog.call_ids.empty(); backlog.call_ids.pop_front()) {
        if (const calls::CallPtr call = calls_.find_by_id(backlog.call_ids.front()); call && call->route) {
            follow(call->id, *call->route);
        }
    }
    if (backlog.unanswered == 0) {
        backlogs_.erase(notifier);
    }
}

void DialogWatch::subscribe(const SubscriptionPtr& subscription) {
    ++backlogs_[subscription->notifier].unanswered;
    subscription->dialog->send(subscribe_request(subscription->session, lifetime),
                               [this, weak = std::weak_ptr(subscription),
                                notifier = subscription->notifier](const sip::Response& response) {
                                   --backlogs_[notifier].unanswered;
                                   take_turns(notifier);
                                   if (const SubscriptionPtr live = weak.lock()) {
                                       take_response(live, response);
                                   }
                               });
}

void DialogWatch::take_response(const SubscriptionPtr& subscription, const sip::Response& response) {
    if (!response.is_success()) {
        log::info("the call's end will not be heard of from the E-CSCF",
                  {{"call", subscription->call_id}, {"status", std::to_string(response.status)}});
        drop(*subscription);
        return;
    }
    subscription->is_accepted = true;
    const seconds granted(parse_integer(response.header("Expires").value_or("")).value_or(lifetime.count()));
    subscription->refresh =
        agent_.after(Duration(std::clamp(granted, seconds(2), lifetime)) / 2,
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
        drop(*subscription);
    }
}

/// Unless the caller has called again since, and the call now belongs to another dialog.
void DialogWatch::release(const Subscription& subscription) {
    const calls::CallPtr call = calls_.find_by_id(subscription.call_id);
    if (call && call->route && call->route->session == subscription.session) {
        calls_.release(call->id, {}, {"lrf", "dialog event", subscription.notifier});
    }
}

void DialogWatch::drop(const Subscription& subscription) {
    subscriptions_.erase(subscription.call_id);
}

}  // namespace haligate::network
