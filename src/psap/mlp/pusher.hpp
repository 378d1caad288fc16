#pragma once

#include <map>
#include <mutex>

#include "calls/calls.hpp"
#include "calls/fixed_lines.hpp"
#include "psap/mlp/outbox.hpp"

namespace haligate::psap {

/// What the MLP face and its pusher both work with.
struct MlpContext {
    const MlpSettings& settings;
    calls::Calls& calls;
    calls::FixedLines& lines;
    mlp::Tables tables;
};

/// Sends clients what they are not waiting for: emerep, and the eme_lirep of an asynchronous request.
class MlpPusher {
public:
    MlpPusher(MlpContext context, Scheduler& scheduler, Alarms& alarms);

    /// For Calls::observe().
    void announce(calls::Event event, const calls::CallPtr& call);
    Outbox& outbox_of(const MlpClient& client) { return outboxes_.at(&client); }

private:
    void report(const MlpClient& client, mlp::Trigger trigger, const calls::CallPtr& call);
    /// It may block.
    mlp::Position position_of(const calls::Call& call, const MlpClient& client) const;

    MlpContext context_;
    /// Makes the check that a call is live one step with queueing its report.
    std::mutex mutex_;
    std::map<const MlpClient*, Outbox> outboxes_;
};

}  // namespace haligate::psap
