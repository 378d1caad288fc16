#pragma once

#include <functional>
#include <string>

#include "calls/calls.hpp"
#include "haligate/codec/lcs.hpp"
#include "settings/table.hpp"

namespace haligate::network {

// Each is a section of the configuration, and a value of ServingNode::face.
inline constexpr const char* slg_face = "slg";
inline constexpr const char* namf_face = "namf";

struct CoreSettings {
    /// How long bids wait for the serving node.
    Duration timeout = std::chrono::seconds(30);
    lcs::Quality quality;
    /// What the network's ellipses are taken to be. Neither protocol says.
    Distribution distribution = Distribution::unknown;

    static CoreSettings read(const settings::Table& table);
};

/// What the history keeps of a message.
struct Envelope {
    calls::Party from;
    std::string message;
    Losses losses;
};

/// What a core network's reports and answers do to live calls, whichever protocol carried them.
class CoreCalls {
public:
    enum class Verdict {
        /// It is durable, or there was nothing to change.
        accepted,
        /// It may only add to a live emergency call, and there is none.
        no_call,
        congested,
        /// PSAPs have it, but the store failed.
        not_stored,
    };

    using Answered = std::function<void(lcs::Answer, Envelope)>;

    CoreCalls(CoreSettings settings, calls::Calls& calls, Scheduler& scheduler);

    const CoreSettings& settings() const { return settings_; }
    /// How long to listen for an answer: one that is too late for the bids still reaches the call.
    Duration longest_wait() const { return settings_.timeout + std::chrono::minutes(2); }

    /// `serving` is the node that serves the caller from now on: the sender, or a handover's target.
    void take(lcs::Report report, const calls::ServingNode& sender, calls::ServingNode serving,
              Envelope envelope, std::function<void(Verdict)> done) const;

    /// Starts the time limit of a Locator's attempt. Call the result once, with the node's answer.
    /// `question` is for the record.
    Answered await(const calls::CallPtr& call, std::function<void(calls::Locator::Result)> done,
                   std::string question = "") const;

private:
    Location dated(lcs::Estimate estimate, const calls::CallPtr& call) const;

    CoreSettings settings_;
    calls::Calls& calls_;
    Scheduler& scheduler_;
};

}  // namespace haligate::network
