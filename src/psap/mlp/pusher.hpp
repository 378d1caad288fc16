#pragma once

#include <map>
#include <mutex>

#include "calls/calls.hpp"
#include "calls/fixed_lines.hpp"
#include "psap/mlp/outbox.hpp"

namespace haligate::psap {

/// What the MLP face and its pusher both work with.
struct MlpContext {
    const Live<MlpSettings>& settings;
    calls::Calls& calls;
    calls::FixedLines& lines;
};

/// Sends clients what they are not waiting for: emerep, and the eme_lirep of an asynchronous request.
class MlpPusher {
public:
    MlpPusher(MlpContext context, Scheduler& scheduler, Alarms& alarms);

    /// For Calls::observe().
    void announce(calls::Event event, const calls::CallPtr& call);
    Outbox& outbox_of(const MlpClient& client);
    /// See Outbox::is_sending().
    bool is_sending();

private:
    void report(const MlpClient& client, mlp::Trigger trigger, const calls::CallPtr& call);
    /// It may block.
    mlp::Position position_of(const calls::Call& call, const MlpClient& client) const;

    MlpContext context_;
    Scheduler& scheduler_;
    Alarms& alarms_;
    /// Makes the check that a call is live one step with queueing its report.
    std::mutex mutex_;
    std::mutex outboxes_mutex_;
    /// By id, so that a reload keeps what is waiting, and its order.
    std::map<std::string, Outbox> outboxes_;
};

}  // namespace haligate::psap
