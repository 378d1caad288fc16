#include "psap/mlp/pusher.hpp"

#include <algorithm>

#include "psap/mlp/answers.hpp"
#include "support/log.hpp"

namespace haligate::psap {
namespace {

using mlp::Trigger;

bool wants(const MlpClient& client, Trigger trigger) {
    // EME_HO came with 3.4, and a second EME_ORG would look like a second call.
    const bool can_say = trigger != Trigger::handover || client.dialect.version >= mlp::Version::v3_4;
    return can_say && std::ranges::find(client.push.triggers, trigger) != client.push.triggers.end();
}

}  // namespace

MlpPusher::MlpPusher(MlpContext context, Scheduler& scheduler, Alarms& alarms)
    : context_(context), scheduler_(scheduler), alarms_(alarms) {}

bool MlpPusher::is_sending() {
    const std::scoped_lock lock(outboxes_mutex_);
    return std::ranges::any_of(outboxes_, [](auto& entry) { return entry.second.is_sending(); });
}

Outbox& MlpPusher::outbox_of(const MlpClient& client) {
    const std::scoped_lock lock(outboxes_mutex_);
    return outboxes_.try_emplace(client.rule.id, context_.settings, client.rule.id, scheduler_, alarms_)
        .first->second;
}

void MlpPusher::announce(calls::Event event, const calls::CallPtr& call) {
    const Trigger trigger = event == calls::Event::opened     ? Trigger::origination
                            : event == calls::Event::released ? Trigger::release
                                                              : Trigger::handover;
    for (const MlpClient& client : context_.settings->clients) {
        if (event != calls::Event::located && wants(client, trigger)) {
            // Events from two threads can cross, and nothing may follow a release.
            const std::scoped_lock lock(mutex_);
            if (trigger == Trigger::release || context_.calls.find_by_id(call->id)) {
                report(client, trigger, call);
            }
        }
    }
}

void MlpPusher::report(const MlpClient& client, Trigger trigger, const calls::CallPtr& call) {
    const auto record = std::make_shared<calls::Record>(calls::Record{
        .kind = calls::Record::Kind::push,
        .time = context_.calls.now(),
        .call = call,
        .fix = call->is_located() ? call->latest : nullptr,
        .party = {"mlp", client.rule.id, net::Url::parse(client.push.address.url).endpoint.host}});
    auto compose = [this, &client, trigger, call, record] {
        mlp::Position position = position_of(*call, client);
        if (const calls::ServingNode& node = call->serving_node;
            trigger == Trigger::handover && !node.name.empty()) {
            position.serving_node = {node.face == "namf", node.name, node.realm};
        }
        return mlp::write_response({.service = mlp::Service::emerep,
                                    .client = client.push.address.credentials,
                                    .trigger = trigger,
                                    .positions = {std::move(position)}},
                                   client.dialect, context_.settings->tables(), record->time, record->losses);
    };
    auto finished = [this, trigger, record](const std::string& outcome, const std::string& body) {
        record->outcome = mlp::trigger_names().at(static_cast<std::size_t>(trigger)) + ' ' + outcome;
        record->sent = mlp::without_passwords(body);
        record->took = context_.calls.now() - record->time;
        context_.calls.record(std::move(*record));
    };
    outbox_of(client).post(call->id, {.compose = std::move(compose), .finished = std::move(finished)});
}

mlp::Position MlpPusher::position_of(const calls::Call& call, const MlpClient& client) const {
    Identities identities = call.identities;
    if (identities.msisdn.empty() && client.dialect.profile == mlp::Profile::etsi) {
        identities.msisdn = callback_number(identities);  // the profile knows no other type of msid
    } else if (!identities.msisdn.empty()) {
        identities.msisdn = international_number(identities.msisdn, context_.calls.settings().country_code);
    }
    mlp::Position position;
    if (call.is_located()) {
        position.location = call.latest->location;
    } else if (may_use_lines(client, call.identities)) {
        try {
            if (const std::optional<calls::FixedLine> line = context_.lines.find(call.identities.msisdn)) {
                position = position_of_line(*line);
            }
        } catch (const std::runtime_error&) {
            log::warning("reporting a call without its fixed line's address", {{"call", call.id}});
        }
    }
    position.target = mlp::target_of(identities);
    return position;
}

}  // namespace haligate::psap
