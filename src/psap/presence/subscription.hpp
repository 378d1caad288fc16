#pragma once

#include <functional>
#include <memory>
#include <string>

#include "calls/calls.hpp"
#include "calls/rendered.hpp"
#include "net/sip/transaction.hpp"
#include "psap/presence/filters.hpp"
#include "psap/presence/rates.hpp"

namespace haligate::psap::presence {

/// What a SUBSCRIBE is granted.
struct Terms {
    /// Zero ends the subscription, after one NOTIFY.
    std::chrono::seconds duration{};
    Rates rates;
    Filters filters;
};

/// Writes each snapshot of a call as PIDF-LO once, however many ask for it.
class Documents {
public:
    explicit Documents(mapping::Methods methods) : methods_(std::move(methods)) {}

    /// The call must have a latest fix.
    std::shared_ptr<const calls::Rendered> of(const calls::Call& call,
                                              const std::vector<pidf::Kind>& kinds) const;

private:
    mapping::Methods methods_;
    calls::Memo::Key key_ = calls::Memo::new_key();
};

/// Keeps one subscriber up to date on one call (RFC 6665). Use it only on the scheduler's thread.
class Subscription : public std::enable_shared_from_this<Subscription> {
public:
    struct Setup {
        calls::Calls& calls;
        Scheduler& scheduler;
        const Documents& documents;
        std::shared_ptr<net::sip::Dialog> dialog;
        calls::Party subscriber;
        /// The Event header's id. Empty if it has none.
        std::string event_id;
        /// Called once, when it has nothing more to send or to wait for.
        Task finished;
    };

    Subscription(Setup setup, calls::CallPtr call) : setup_(std::move(setup)), call_(std::move(call)) {}

    /// Follows the call, and sends the first NOTIFY.
    void begin(Terms terms);
    /// Every SUBSCRIBE draws a NOTIFY, whatever the filters and rates say.
    void renew(Terms terms);
    /// Ends it for this reason, without waiting for an earlier NOTIFY's answer.
    void interrupt(const std::string& reason);
    /// Ends it, and says no more of where the caller is.
    void reject();

    bool is_active() const { return end_reason_.empty(); }
    const std::string& event_id() const { return setup_.event_id; }
    const Filters& filters() const { return filters_; }

private:
    enum class Due { nothing, when_rate_allows, at_once };

    /// False if it has ended.
    bool follow_call();
    void hear(calls::Event event, const calls::CallPtr& call);
    bool is_news(const Location& previous, const Location& current) const;
    void end(std::string reason);
    /// Sends what is due, or sets the timer for when something will be.
    void proceed();
    void notify();
    void take_response(const net::sip::Response& response, bool was_last);

    Setup setup_;
    calls::CallPtr call_;
    calls::Watch watch_;
    Filters filters_;
    Pacer pacer_;
    Duration expires_{};
    Timer expiry_;
    Timer next_;

    Due due_ = Due::nothing;
    bool in_flight_ = false;
    bool withholds_location_ = false;
    /// Null if the last NOTIFY had no body.
    calls::FixPtr notified_;
    /// Empty while it is active.
    std::string end_reason_;
};

}  // namespace haligate::psap::presence
