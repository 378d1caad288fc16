#include "psap/presence/subscription.hpp"

#include <utility>

#include <fmt/core.h>

#include "calls/location_uris.hpp"
#include "haligate/base/error.hpp"
#include "support/log.hpp"

namespace haligate::psap::presence {
namespace {

/// Pressure does not travel on SIP, so a change in it alone is no news.
Location visible_part(const calls::FixPtr& fix) {
    Location location = fix ? fix->location : Location();
    location.pressure.reset();
    return location;
}

}  // namespace

std::shared_ptr<const calls::Rendered> Documents::of(const calls::Call& call,
                                                     const std::vector<pidf::Kind>& kinds) const {
    calls::Memo::Key variant = 0;
    for (const pidf::Kind kind : kinds) {
        variant = variant * 3 + 1 + static_cast<calls::Memo::Key>(kind);
    }
    return call.memo.get(key_ + variant, [&] {
        calls::Rendered document;
        document.bytes = pidf::write(call.latest->location, {calls::presence_entity(call), kinds}, methods_,
                                     document.losses);
        document.bytes.shrink_to_fit();
        return document;
    });
}

void Subscription::begin(Terms terms) {
    if (terms.duration > Duration::zero() && !follow_call()) {
        hear(calls::Event::released, call_);
        return;
    }
    renew(std::move(terms));
    if (!call_->is_located()) {
        setup_.calls.bid(call_, calls::Want::fresh, Duration::zero(), [](const calls::Answer&) {});
    }
}

bool Subscription::follow_call() {
    calls::Calls& calls = setup_.calls;
    watch_ = calls.watch(call_->id, [weak = weak_from_this(), &scheduler = setup_.scheduler](
                                        calls::Event event, const calls::CallPtr& call) {
        scheduler.post([weak, event, call] {
            if (const auto self = weak.lock()) {
                self->hear(event, call);
            }
        });
    });
    // The call may have changed, or ended, before the watch was set.
    const calls::CallPtr current = calls.find_by_id(call_->id);
    call_ = current ? current : call_;
    return current != nullptr;
}

void Subscription::renew(Terms terms) {
    const Duration now = setup_.scheduler.uptime();
    filters_ = std::move(terms.filters);
    expires_ = now + terms.duration;
    pacer_.set(terms.rates, now, terms.duration);
    if (terms.duration == Duration::zero()) {
        end("timeout");
        return;
    }
    expiry_ = setup_.scheduler.after(terms.duration, [this] { end("timeout"); });
    due_ = Due::at_once;
    proceed();
}

void Subscription::interrupt(const std::string& reason) {
    if (is_active()) {
        in_flight_ = false;
        end(reason);
    }
}

void Subscription::reject() {
    withholds_location_ = true;
    interrupt("rejected");
}

void Subscription::hear(calls::Event event, const calls::CallPtr& call) {
    if (event == calls::Event::released) {
        withholds_location_ = true;
        end("noresource");
    } else if (call->revision > call_->revision) {
        const calls::CallPtr previous = std::exchange(call_, call);
        if (due_ == Due::nothing && is_news(visible_part(previous->latest), visible_part(call->latest))) {
            due_ = Due::when_rate_allows;
            proceed();
        }
    }
}

bool Subscription::is_news(const Location& previous, const Location& current) const {
    if (!notified_) {
        // No trigger holds back the first location.
        return !filters_.kinds_of(current).empty();
    }
    return current != previous && filters_.pass(notified_->location, previous, current);
}

void Subscription::end(std::string reason) {
    end_reason_ = std::move(reason);
    expiry_.cancel();
    due_ = Due::at_once;
    proceed();
}

void Subscription::proceed() {
    next_.cancel();
    if (in_flight_) {
        return;
    }
    const Duration now = setup_.scheduler.uptime();
    const std::optional<Duration> when = due_ == Due::nothing ? pacer_.latest() : pacer_.earliest();
    if (due_ == Due::at_once || (when && *when <= now)) {
        notify();
    } else if (when) {
        next_ = setup_.scheduler.after(*when - now, [this] { proceed(); });
    }
}

void Subscription::notify() {
    const Duration now = setup_.scheduler.uptime();
    const auto left = std::chrono::ceil<std::chrono::seconds>(std::max(expires_ - now, Duration(1)));
    net::sip::Request request{.method = "NOTIFY"};
    request.headers = {{"Event", event_id().empty() ? "presence" : "presence;id=" + event_id()},
                       {"Subscription-State",
                        is_active() ? fmt::format("active;expires={}{}", left.count(), pacer_.rates().text())
                                    : "terminated;reason=" + end_reason_}};
    const calls::FixPtr earlier = std::exchange(notified_, nullptr);
    Losses losses;
    if (call_->latest && !withholds_location_) {
        if (const std::vector<pidf::Kind> kinds = filters_.kinds_of(call_->latest->location);
            !kinds.empty()) {
            const auto document = setup_.documents.of(*call_, kinds);
            request.body = document->bytes;
            losses = document->losses;
            request.headers.emplace_back("Content-Type", pidf::media_type);
            notified_ = call_->latest;
        }
    }
    // What only keeps up a minimum rate can come 99 times a second, and is recorded if its fix is new.
    if (due_ != Due::nothing || notified_ != earlier) {
        setup_.calls.record({.kind = calls::Record::Kind::push,
                             .call = call_,
                             .fix = notified_,
                             .party = setup_.subscriber,
                             .outcome = is_active() ? "NOTIFY" : "NOTIFY terminated: " + end_reason_,
                             .sent = request.body,
                             .losses = std::move(losses)});
    }
    due_ = Due::nothing;
    in_flight_ = true;
    pacer_.count_notification(now);
    setup_.dialog->send(std::move(request), [weak = weak_from_this(),
                                             is_last = !is_active()](const net::sip::Response& response) {
        if (const auto self = weak.lock()) {
            self->take_response(response, is_last);
        }
    });
}

void Subscription::take_response(const net::sip::Response& response, bool was_last) {
    if (!response.is_success()) {
        log::warning("a NOTIFY failed, so its subscription has ended",
                     {{"call", call_->id}, {"status", std::to_string(response.status)}});
    }
    if (was_last || !response.is_success()) {
        setup_.finished();
        return;
    }
    // An Event header here gives the whole set of rates, unless a newer SUBSCRIBE has overtaken it.
    if (const auto event = response.header("Event"); event && due_ != Due::at_once) {
        const Duration now = setup_.scheduler.uptime();
        try {
            pacer_.set(Rates::read(*event), now, expires_ - now);
        } catch (const BadInput& error) {
            log::debug("ignored the rates in a response", {{"call", call_->id}, {"cause", error.what()}});
        }
    }
    in_flight_ = false;
    proceed();
}

}  // namespace haligate::psap::presence
