#include <algorithm>

#include <fmt/core.h>

#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/codec/xml.hpp"
#include "lab/scenario/step.hpp"

namespace haligate::lab {
namespace {

using Clock = std::chrono::steady_clock;

void show_new_messages(const Turn& turn) {
    const std::vector<SipRecord> records = turn.caller.subscriber->messages();
    for (std::size_t& shown = turn.caller.sip_messages_shown; shown < records.size(); ++shown) {
        const std::string& text = records[shown].text;
        turn.messages.push_back({records[shown].is_sent, text.substr(0, text.find_first_of("\r\n")), text});
    }
}

/// The location URI that the target gave, or else the caller's number at its SIP listener.
SipTarget sip_target(const Turn& turn) {
    const Target& target = turn.stage.target;
    const Face& face = target.face("sip");
    if (turn.caller.sip_uri.empty() && target.faces.contains("held")) {
        find_location_uris(turn);
    }
    SipTarget server{.uri = turn.caller.sip_uri, .options = face.transport};
    if (server.uri.empty()) {
        server.uri = fmt::format("{}:{}@{}", face.uses_tls ? "sips" : "sip", turn.caller.identities.msisdn,
                                 face.address);
    }
    if (target.sip_transport == "tcp" && !starts_ignoring_case(server.uri, "sips:")) {
        server.transport = net::sip::Transport::tcp;
    }
    return server;
}

Answer subscribe(const Turn& turn, const SipTerms& terms) {
    Caller& caller = turn.caller;
    caller.subscriber.reset();
    caller.sip_messages_shown = 0;
    caller.subscriber = std::make_unique<SipSubscriber>(sip_target(turn));
    const net::sip::Response response = caller.subscriber->subscribe(terms);
    show_new_messages(turn);
    Answer answer{json::Object{{"status", response.status}}};
    if (!response.is_success()) {
        answer.values.set("error", describe(response));
        caller.subscriber.reset();
    }
    return answer;
}

/// The file gives what is inside one filter, with the prefixes of RFC 6447's examples.
std::string read_filter(const Section& step) {
    std::string document = fmt::format(
        R"({}<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter" )"
        R"(xmlns:lf="urn:ietf:params:xml:ns:location-filter" xmlns:gml="http://www.opengis.net/gml" )"
        R"(xmlns:gs="http://www.opengis.net/pidflo/1.0"><ns-bindings>)"
        R"(<ns-binding prefix="ca" urn="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"/>)"
        R"(<ns-binding prefix="dyn" urn="urn:ietf:params:xml:ns:pidf:geopriv10:dynamic"/>)"
        R"(</ns-bindings><filter id="1">{}</filter></filter-set>)",
        xml::declaration, step.text("filter"));
    try {
        xml::parse(document);
    } catch (const BadInput& error) {
        step.fail("filter", error.what());
    }
    return document;
}

Action read_subscribe(const Section& step, Names& names) {
    SipTerms terms{
        std::chrono::ceil<std::chrono::seconds>(step.duration("expires", std::chrono::minutes(10))),
        step.has("filter") ? read_filter(step) : ""};
    for (std::string name : {"max_rate", "min_rate", "adaptive_min_rate"}) {
        if (step.has(name)) {
            const double rate = step.number(name, {0, 1e6});
            std::ranges::replace(name, '_', '-');
            terms.parameters.emplace_back(name, format_number(rate, 10));
        }
    }
    names.has_subscribed = true;
    return [terms](const Turn& turn) { return subscribe(turn, terms); };
}

Answer describe_notifications(const std::vector<SipNotification>& all) {
    Answer answer{json::Object{{"count", all.size()}}};
    std::vector<double> gaps;
    for (std::size_t i = 1; i < all.size(); ++i) {
        gaps.push_back(std::chrono::duration<double>(all[i].arrived - all[i - 1].arrived).count());
    }
    if (!gaps.empty()) {
        answer.values.set("shortest_gap", std::ranges::min(gaps)).set("longest_gap", std::ranges::max(gaps));
    }
    if (all.empty()) {
        return answer;
    }
    const SipNotification& last = all.back();
    answer.losses = last.losses;
    answer.values.set("state", last.state);
    if (!last.request.body.empty()) {
        answer.values.set("content_type", last.request.media_type()).set("body", last.request.body);
    }
    if (last.location) {
        answer.values.set("location", json::to_json(*last.location));
    }
    return answer;
}

/// All that come within `span`, or without one, just the next.
Answer take_notifications(const Turn& turn, std::optional<Duration> span) {
    constexpr std::size_t most = 10'000;
    const Face& face = turn.stage.target.face("sip");
    const Clock::time_point end = Clock::now() + span.value_or(face.transport.timeout);
    if (!turn.caller.subscriber) {
        throw BadInput("the subscription was not accepted");
    }
    std::vector<SipNotification> all;
    while (all.size() < (span ? most : 1)) {
        std::optional<SipNotification> next =
            turn.caller.subscriber->next(std::chrono::ceil<Duration>(end - Clock::now()));
        if (!next) {
            break;
        }
        all.push_back(std::move(*next));
    }
    show_new_messages(turn);
    if (!span && all.empty()) {
        throw net::Unreachable("no NOTIFY came");
    }
    return describe_notifications(all);
}

Action read_notify(const Section& step, Names& names) {
    if (!names.has_subscribed) {
        step.fail("do", "it needs a subscribe before it, for the same caller");
    }
    if (step.has("retry_for")) {
        step.fail("retry_for", "a NOTIFY can be taken only once; use `for`");
    }
    const auto span = step.has("for") ? std::optional(step.duration("for")) : std::nullopt;
    if (!span && step.section("expect").has("count")) {
        step.section("expect").fail("count", "without `for`, the step takes exactly one NOTIFY");
    }
    return [span](const Turn& turn) { return take_notifications(turn, span); };
}

}  // namespace

std::vector<StepKind> sip_steps() {
    using enum Type;
    return {{"subscribe", read_subscribe, {{"status", number}}},
            {"notify", read_notify,
             with_location({{"count", number},
                            {"shortest_gap", number},
                            {"longest_gap", number},
                            {"state", text},
                            {"content_type", text},
                            {"body", text}})}};
}

}  // namespace haligate::lab
