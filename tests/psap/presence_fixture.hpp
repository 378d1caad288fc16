#pragma once

#include <fmt/core.h>

#include "haligate/location/geometry.hpp"
#include "kit/checks.hpp"
#include "kit/test_calls.hpp"
#include "psap/presence/presence_face.hpp"

namespace haligate::psap {

/// Stands in for the SIP agent and a subscriber behind it, which answers each NOTIFY unless told not to.
class FakeSubscriber final : public net::sip::Transaction {
public:
    struct Notify : net::sip::Request {
        Duration time;
        net::sip::Dialog::Done answer;

        std::string_view state() const { return *header("Subscription-State"); }
    };

    explicit FakeSubscriber(Scheduler& clock) : clock_(clock) {}

    const net::sip::Request& request() const override { return asking; }
    const net::Peer& peer() const override { return from; }
    void respond(net::sip::Response given) override { response = std::move(given); }
    void on_cancel(Task /*task*/) override {}

    std::shared_ptr<net::sip::Dialog> accept(net::sip::Response given, net::sip::Handler handler) override {
        respond(std::move(given));
        auto made = std::make_shared<Line>(*this, std::move(handler));
        dialog = made;
        return made;
    }

    struct Line final : net::sip::Dialog {
        Line(FakeSubscriber& subscriber, net::sip::Handler later)
            : owner(subscriber), handler(std::move(later)) {}

        void send(net::sip::Request sent, Done done) override {
            owner.notifies.push_back({std::move(sent), owner.clock_.uptime(), done});
            if (owner.answers) {
                owner.clock_.post([done] { done({}); });
            }
        }

        FakeSubscriber& owner;
        net::sip::Handler handler;
    };

    net::sip::Request asking;
    net::Peer from{{"192.0.2.1", 5060}};
    net::sip::Response response;
    std::weak_ptr<Line> dialog;
    std::vector<Notify> notifies;
    bool answers = true;

private:
    Scheduler& clock_;
};

/// The presence face on a manual clock, with one call and one subscriber.
class PresenceFixture : public testing::Test, public kit::TestCalls {
protected:
    using Headers = std::vector<net::sip::Header>;
    using Subscriber = std::shared_ptr<FakeSubscriber>;

    static PresenceSettings read_settings() {
        return PresenceSettings::read(settings::Table::parse(R"(
            max_subscriptions = 4
            max_subscriptions_per_call = 2
            client = [{ id = "psap", from = "192.0.2.1" }, { id = "lpg", from = "192.0.2.2", by_identity = true }])",
                                                             "test"));
    }

    /// A circle of 10 m, this far north of 41.5 N 88.25 W. `more` adds members to the location.
    static std::string north(double metres, std::string_view more = "") {
        const LatLon centre = travel({41.5, -88.25}, 0, metres);
        return fmt::format(R"({{"geodetic": {{"lat": {}, "lon": {}, "radius": 10, "confidence": 90}}{}{}}})",
                           centre.lat, centre.lon, more.empty() ? "" : ",", more);
    }

    Subscriber another() { return std::make_shared<FakeSubscriber>(clock); }

    /// Sends a SUBSCRIBE, in the subscriber's dialog if it has one. `headers` come before the usual ones.
    int subscribe(const Subscriber& who, Headers headers = {}, std::string body = "", std::string uri = "") {
        headers.insert(headers.end(), {{"Event", "presence"},
                                       {"Contact", "<sip:psap@192.0.2.1>"},
                                       {"Content-Type", "application/simple-filter+xml"}});
        who->asking = {{std::move(headers), std::move(body)},
                       "SUBSCRIBE",
                       uri.empty() ? "sip:" + call->token + "@lrf.example.test" : std::move(uri)};
        if (const auto line = who->dialog.lock()) {
            line->handler(who);
        } else {
            face.subscribe(*who);
        }
        clock.advance();
        return who->response.status;
    }

    /// Whether a new fix draws a NOTIFY at once.
    bool notifies(std::string_view location) {
        const std::size_t before = psap->notifies.size();
        add_location(call, location);
        return psap->notifies.size() > before;
    }

    const FakeSubscriber::Notify& last() const { return psap->notifies.at(psap->notifies.size() - 1); }

    mapping::Methods methods{mapping::Files()};
    PresenceFace face{read_settings(), calls, methods, clock};
    calls::CallPtr call = open({.msisdn = "+12025550123", .esrk = "2025110100"});
    Subscriber psap = another();
};

}  // namespace haligate::psap
