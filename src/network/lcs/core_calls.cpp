#include "network/lcs/core_calls.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/core.h>

#include "calls/admission.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "haligate/location/confidence.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using calls::Call;
using calls::CallPtr;
using calls::ServingNode;
using lcs::Event;

constexpr std::size_t most_digests = 8;
/// The release is optional (TS 23.271 clause 9.1.17), so an origination this long after the first is a new
/// call.
constexpr Duration longest_origination = std::chrono::minutes(5);

/// Of all that a report says except the age, which grows while a node repeats it.
std::string digest_of(const lcs::Report& report, const ServingNode& sender, const ServingNode& serving) {
    const std::string said = fmt::format("{} {} {} {} {}", static_cast<int>(report.event), sender.name,
                                         serving.name, json::write(json::to_json(report.caller)),
                                         json::write(json::to_json(report.estimate.location)));
    return to_hex(sha256(said).substr(0, 7));
}

/// A caller can be handed to and fro in the same words. Either side may report a handover, and it is news if
/// the source still serves, or the target does not yet.
bool moves(const Call& call, const ServingNode& sender, const ServingNode& target) {
    return equals_ignoring_case(call.serving_node.name, sender.name) !=
           equals_ignoring_case(target.name, sender.name);
}

std::function<void(Call&)> remember(std::string digest, std::optional<ServingNode> serving) {
    return [digest = std::move(digest), serving = std::move(serving)](Call& call) {
        call.serving_node = serving.value_or(call.serving_node);
        call.report_digests.push_back(digest);
        if (call.report_digests.size() > most_digests) {
            call.report_digests.erase(call.report_digests.begin());
        }
    };
}

/// An MSISDN is international, but some North American cores leave out the 1. Ten digits are a whole number
/// in a few other countries, whose roamers the IMSI tells apart.
bool lacks_country_code(const Identities& caller, std::string_view country_code) {
    const std::string& number = caller.msisdn;
    // By the first digit of the MCC: 3 is North America, and 0 a test network.
    const bool is_local = caller.imsi.empty() || caller.imsi[0] == '3' || caller.imsi[0] == '0';
    return country_code == "1" && is_local && number.size() == 11 && number[0] == '+' && number[1] >= '2';
}

void log_losses(const std::string& call_id, std::size_t count) {
    if (count > 0) {
        // Only the count: a loss quotes the caller's own data.
        log::warning("parts of a core network's message were unusable",
                     {{"call", call_id}, {"parts", std::to_string(count)}});
    }
}

calls::Calls::Done acknowledge(std::size_t losses, std::function<void(CoreCalls::Verdict)> done) {
    return [losses, done = std::move(done)](const calls::Receipt& receipt) {
        using Verdict = CoreCalls::Verdict;
        if (!receipt.call) {
            done(receipt.congested ? Verdict::congested : Verdict::accepted);
            return;
        }
        log_losses(receipt.call->id, losses);
        done(receipt.durable ? Verdict::accepted : Verdict::not_stored);
    };
}

calls::Failure failure_of(lcs::Failure failure) {
    switch (failure) {
        case lcs::Failure::none:
            return calls::Failure::none;
        case lcs::Failure::unknown_subscriber:
            return calls::Failure::unknown_subscriber;
        case lcs::Failure::absent_subscriber:
            return calls::Failure::absent_subscriber;
        case lcs::Failure::refused:
            return calls::Failure::refused;
        case lcs::Failure::positioning_failed:
            return calls::Failure::positioning_failed;
        case lcs::Failure::congestion:
            return calls::Failure::congestion;
        case lcs::Failure::system:
            break;
    }
    return calls::Failure::system;
}

}  // namespace

CoreSettings CoreSettings::read(const settings::Table& table) {
    CoreSettings s;
    s.timeout = table.duration("timeout", s.timeout);
    if (s.timeout <= Duration::zero() || s.timeout > std::chrono::minutes(10)) {
        table.fail("timeout", "expected more than zero, and at most 10 minutes");
    }
    s.quality.horizontal = table.number("horizontal_accuracy", {0, 1e6}, s.quality.horizontal);
    s.quality.vertical = table.number("vertical_accuracy", {0, 990}, s.quality.vertical);
    s.distribution = table.choice<Distribution>(
        "distribution", {{"unknown", Distribution::unknown}, {"normal", Distribution::normal}});
    return s;
}

CoreCalls::CoreCalls(CoreSettings settings, calls::Calls& calls, Scheduler& scheduler)
    : settings_(settings), calls_(calls), scheduler_(scheduler) {}

Location CoreCalls::dated(lcs::Estimate estimate, const CallPtr& call) const {
    Location& location = estimate.location;
    if (auto& position = location.geodetic; position && position->confidence) {
        position->distribution = settings_.distribution;
        position = at_confidence(*position, calls_.settings().confidence.value_or(*position->confidence));
    }
    if (location.time || estimate.age == Duration::zero()) {
        return location;
    }
    // An age counts whole minutes, so a fix that is held already comes back with another time.
    for (const calls::FixPtr& held :
         call ? std::vector{call->latest, call->initial, call->cell} : std::vector<calls::FixPtr>()) {
        location.time = held ? held->location.time : std::nullopt;
        if (held && location == held->location) {
            return location;
        }
    }
    location.time = scheduler_.now() - estimate.age;
    return location;
}

void CoreCalls::take(lcs::Report report, const ServingNode& sender, ServingNode serving, Envelope envelope,
                     std::function<void(Verdict)> done) const {
    const Event event = report.event;
    const bool only_adds = event == Event::delayed || event == Event::other;
    if (lacks_country_code(report.caller, calls_.settings().country_code)) {
        report.caller.msisdn.erase(0, 1);
    }
    CallPtr call = calls_.find(report.caller);
    if (!call && only_adds) {
        done(Verdict::no_call);
        return;
    }
    // A delayed report is the answer to a bid of ours.
    const calls::Rank rank =
        event == Event::other ? calls::rank_of_report(call.get()) : calls::Rank::first_bid;
    if (event != Event::release && !calls_.admission().admits(rank)) {
        done(Verdict::congested);
        return;
    }
    const bool is_new_call = call && event == Event::origination && !call->report_digests.empty() &&
                             scheduler_.now() - call->started > longest_origination;
    report.caller.cell = report.estimate.cell.text();
    std::string digest = digest_of(report, sender, serving);
    calls::Calls::Done stored = acknowledge(envelope.losses.all().size(), std::move(done));
    calls::Report news{.from = std::move(envelope.from),
                       .message = std::move(envelope.message),
                       .losses = std::move(envelope.losses)};
    const bool was_seen =
        call && std::ranges::find(call->report_digests, digest) != call->report_digests.end();
    if (was_seen && !is_new_call && (event != Event::handover || !moves(*call, sender, serving))) {
        // Through the store all the same: the first may not be durable yet.
        calls_.update(call->id, std::move(news), std::move(stored));
        return;
    }
    news.identities = std::move(report.caller);
    news.location = dated(std::move(report.estimate), is_new_call ? nullptr : call);
    news.amend = remember(std::move(digest), only_adds ? std::nullopt : std::optional(std::move(serving)));
    news.is_final = event == Event::delayed;
    if (is_new_call) {
        calls_.open(std::move(news), std::move(stored));
    } else if (only_adds) {
        calls_.update(call->id, std::move(news), std::move(stored));
    } else {
        calls_.report(event == Event::release    ? calls::Trigger::release
                      : event == Event::handover ? calls::Trigger::handover
                                                 : calls::Trigger::origination,
                      std::move(news), std::move(stored));
    }
}

CoreCalls::Answered CoreCalls::await(const CallPtr& call, std::function<void(calls::Locator::Result)> done,
                                     std::string question) const {
    const calls::Party node{.face = call->serving_node.face, .address = call->serving_node.name};
    calls_.record({.call = call, .party = node, .outcome = "asked for a fix", .sent = std::move(question)});
    struct Attempt {
        std::function<void(calls::Locator::Result)> done;
        std::atomic<bool> is_over = false;
        Timer limit;
    };
    const auto attempt = std::make_shared<Attempt>();
    attempt->done = std::move(done);
    attempt->limit = scheduler_.after(settings_.timeout, [this, weak = std::weak_ptr(attempt), call, node] {
        if (const auto waiting = weak.lock(); waiting && !waiting->is_over.exchange(true)) {
            log::warning("the serving node did not answer in time", {{"call", call->id}});
            calls_.record({.call = call, .party = node, .outcome = "no answer in time"});
            waiting->done({.failure = calls::Failure::timeout});
        }
    });
    return [this, attempt, id = call->id](lcs::Answer answer, Envelope envelope) {
        const bool is_late = attempt->is_over.exchange(true);
        const CallPtr current = calls_.find_by_id(id);
        const Identities cell{.cell = answer.estimate.cell.text()};
        Location location = dated(std::move(answer.estimate), current);
        log_losses(id, envelope.losses.all().size());
        if (current && !cell.cell.empty() && cell.cell != current->identities.cell) {
            calls_.update(id, {.identities = cell, .from = envelope.from}, {});
        }
        if (!is_late && answer.failure == lcs::Failure::none) {
            attempt->done({std::move(location), calls::Failure::none, std::move(envelope.from),
                           std::move(envelope.message), std::move(envelope.losses)});
            return;
        }
        // A late fix, or a failure, which may still bring a pressure and belongs in the history.
        calls_.update(id,
                      {.location = std::move(location),
                       .from = std::move(envelope.from),
                       .message = std::move(envelope.message),
                       .losses = std::move(envelope.losses),
                       .is_final = true},
                      {});
        if (!is_late) {
            attempt->done({.failure = failure_of(answer.failure)});
        }
    };
}

}  // namespace haligate::network
