#include "network/emerep/emerep.hpp"

#include <mutex>

#include <fmt/core.h>

#include "calls/admission.hpp"
#include "location/placeholder.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using mlp::Resid;
using Done = std::function<void(const std::optional<EmerepRefusal>&)>;

constexpr std::size_t most_positions = 100;

calls::Trigger trigger_of(mlp::Trigger trigger) {
    return trigger == mlp::Trigger::release    ? calls::Trigger::release
           : trigger == mlp::Trigger::handover ? calls::Trigger::handover
                                               : calls::Trigger::origination;
}

/// A release of a call that is gone is acknowledged: it is most likely a repeat.
std::optional<EmerepRefusal> refusal_of(const calls::Receipt& receipt) {
    if (receipt.congested) {
        return {{503,
                 {Resid::congestion_in_location_server,
                  "the gateway is overloaded, or holds as many calls as it may"}}};
    }
    if (receipt.call && !receipt.durable) {
        return {
            {503, {Resid::system_failure, "the report is in use, but could not be stored; send it again"}}};
    }
    return std::nullopt;
}

/// Gathers the outcomes of one report's positions.
class Tally {
public:
    Tally(std::size_t expected, Done done) : expected_(expected), done_(std::move(done)) {}

    void add(std::optional<EmerepRefusal> refusal) {
        std::unique_lock lock(mutex_);
        // A 503 outranks a 400, because sending again can cure it.
        if (refusal && (!worst_ || refusal->http_status > worst_->http_status)) {
            worst_ = std::move(refusal);
        }
        if (--expected_ == 0) {
            lock.unlock();
            done_(worst_);
        }
    }

private:
    std::mutex mutex_;
    std::size_t expected_;
    std::optional<EmerepRefusal> worst_;
    Done done_;
};

}  // namespace

void take_emerep(const Emerep& emerep, calls::Calls& calls, const mapping::Methods& methods, Done done) {
    Losses losses;
    mlp::Response message;
    try {
        message = mlp::read_response(emerep.envelope, emerep.dialect, methods, losses);
        if (message.positions.size() > most_positions) {
            throw mlp::Result{Resid::too_many_position_items,
                              fmt::format("a report may have at most {} eme_pos elements", most_positions)};
        }
    } catch (const mlp::Result& result) {
        done(EmerepRefusal{.result = result});
        return;
    }
    const auto tally = std::make_shared<Tally>(message.positions.size(), std::move(done));
    const std::string text = mlp::without_passwords(emerep.bytes);
    for (mlp::Position& position : message.positions) {
        calls::Report report{
            .location = std::move(position.location), .from = emerep.from, .message = text, .losses = losses};
        try {
            report.identities = mlp::identities_of(position.target, report.losses);
        } catch (const mlp::Result& result) {
            tally->add(EmerepRefusal{.result = result});
            continue;
        }
        if (message.trigger != mlp::Trigger::release && !calls.admission().admits(calls::Rank::first_bid)) {
            tally->add(refusal_of({.congested = true}));
            continue;
        }
        report.identities.cell = position.cell;
        drop_placeholder(report.location, report.losses);
        auto acknowledge = [tally, unusable = report.losses.all().size()](const calls::Receipt& receipt) {
            if (receipt.call && unusable > 0) {
                log::warning("parts of an emerep were unusable",
                             {{"call", receipt.call->id}, {"parts", std::to_string(unusable)}});
            }
            tally->add(refusal_of(receipt));
        };
        calls.report(trigger_of(message.trigger), std::move(report), std::move(acknowledge));
    }
}

}  // namespace haligate::network
