#include "network/aml/receiver.hpp"

#include "haligate/base/error.hpp"
#include "network/aml/form_body.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

using Kind = AmlVerdict::Kind;

calls::Record note_of(const AmlArrival& arrival, std::string_view verdict, const std::string& reason) {
    calls::Record note{.time = arrival.fix.received,
                       .party = arrival.from,
                       .outcome = "AML " + std::string(verdict),
                       .received = arrival.message,
                       .losses = arrival.losses,
                       .details = {{"reason", reason}}};
    if (calls::Fix fix = arrival.fix; fix.location.geodetic) {
        fix.location.time = fix.location.time.value_or(fix.received);
        note.fix = std::make_shared<const calls::Fix>(std::move(fix));
    }
    return note;
}

/// The verdict stands even where the handset's fix was taken a moment before the network's rough one.
void install(const calls::FixPtr& fix, const calls::FixPtr& judged_against, calls::Call& call) {
    for (calls::FixPtr* role : {&call.initial, &call.cell, &call.latest}) {
        if (*role && (*role)->location.time == fix->location.time &&
            (*role)->location.geodetic == fix->location.geodetic) {
            *role = fix;
        }
    }
    if (call.latest == judged_against) {
        call.latest = fix;
    }
}

}  // namespace

AmlSettings AmlSettings::read(const settings::Table& table) {
    AmlSettings s{AmlTolerance::read(table)};
    s.hold = table.duration("hold", s.hold);
    s.most_held = table.integer("max_held", {1, 1e6}, s.most_held);
    return s;
}

AmlReceiver::AmlReceiver(AmlSettings settings, calls::Calls& calls, Scheduler& scheduler,
                         calls::CallStore& store, Listener heard)
    : settings_(settings), calls_(calls), scheduler_(scheduler), heard_(std::move(heard)), waiting_(store) {
    calls_.observe([this](calls::Event event, const calls::CallPtr& call) {
        recheck(call->id);
        // Not only on opening: a later report may bring the identity by which a message names its caller.
        if (event != calls::Event::released) {
            join_waiting(*call);
        }
    });
    expire_waiting();
}

void AmlReceiver::receive_sms(std::string_view sender, std::string_view user_data, calls::Party from,
                              Done done) {
    const std::optional<std::string> text = aml::find_text(user_data);
    if (!text) {
        throw BadInput("the SMS holds no AML text");
    }
    AmlArrival arrival{.from = std::move(from), .message = *text};
    aml::Message message = aml::read_text(*text, arrival.losses);
    message.identities.msisdn = parse_phone_number(sender).value_or("");
    receive(message, std::move(arrival), std::move(done));
}

void AmlReceiver::receive_form(std::string_view body, calls::Party from, Done done) {
    AmlArrival arrival{.from = std::move(from)};
    const std::optional<aml::Message> message = read_form_body(body, arrival.losses);
    if (!message) {
        throw BadInput("the form has no AML location or device field");
    }
    // Not the body itself: medical details and contacts in it have no place in a call's record.
    arrival.message = write_form_body(*message);
    receive(*message, std::move(arrival), std::move(done));
}

void AmlReceiver::receive(const aml::Message& message, AmlArrival arrival, Done done) {
    arrival.caller = message.caller();
    if (!arrival.caller.names_a_call()) {
        throw BadInput("the message names no caller by number, IMSI or IMEI");
    }
    arrival.fix = {message.location, scheduler_.now()};
    if (heard_) {
        heard_(message);
    }
    std::unique_lock lock(mutex_);
    if (const calls::CallPtr call = call_of(arrival.caller)) {
        lock.unlock();
        apply(call, arrival, std::move(done));
        return;
    }
    log::info("an AML message waits for its call", {{"from", arrival.from.id}});
    waiting_.add(std::move(arrival), scheduler_.now() + settings_.hold, std::move(done));
    if (waiting_.size() > settings_.most_held) {
        give_up(waiting_.take_expired(Time::max()).value(), "too many messages were waiting");
    }
}

calls::CallPtr AmlReceiver::call_of(const Identities& caller) const {
    const calls::CallPtr call = calls_.find(caller);
    // A phone with two SIMs may quote the IMEI or IMSI that the call is not using.
    return call || caller.msisdn.empty() ? call : calls_.find({.msisdn = caller.msisdn});
}

void AmlReceiver::join_waiting(const calls::Call& call) {
    std::unique_lock lock(mutex_);
    if (waiting_.size() == 0) {
        return;
    }
    const std::vector<WaitingRoom::Entry> entries =
        waiting_.take(call.identities, [&](const AmlArrival& arrival) {
            const calls::CallPtr found = call_of(arrival.caller);
            return found && found->id == call.id;
        });
    lock.unlock();
    for (const WaitingRoom::Entry& entry : entries) {
        // Afresh, since each is weighed against those before it.
        if (const calls::CallPtr current = calls_.find_by_id(call.id)) {
            apply(current, entry.arrival, [this, id = entry.id](bool) { waiting_.forget(id); });
        } else {
            give_up(entry, "its call had ended");
        }
    }
}

void AmlReceiver::apply(const calls::CallPtr& call, const AmlArrival& arrival, Done done) {
    const AmlVerdict verdict = judge(arrival.fix, *call, settings_.tolerance);
    enact(verdict, call, arrival, std::move(done));
    if (verdict.is_unchecked()) {
        const std::scoped_lock lock(mutex_);
        unchecked_.insert_or_assign(call->id, arrival);
    }
}

void AmlReceiver::recheck(const std::string& call_id) {
    std::unique_lock lock(mutex_);
    const auto entry = unchecked_.find(call_id);
    if (entry == unchecked_.end()) {
        return;
    }
    const calls::CallPtr call = calls_.find_by_id(call_id);
    if (!call) {
        unchecked_.erase(entry);
        return;
    }
    const std::optional<AmlVerdict> verdict = judge_again(entry->second.fix, *call, settings_.tolerance);
    if (!verdict) {
        return;
    }
    const AmlArrival arrival = std::move(entry->second);
    unchecked_.erase(entry);
    lock.unlock();
    if (verdict->kind != Kind::repeated) {
        enact(*verdict, call, arrival, [](bool) {});
    }
    if (verdict->kind == Kind::contradicts) {
        calls_.update(call_id, {.amend = withdraw_unchecked, .from = arrival.from}, {});
    }
}

/// A network fix that is older than the handset's joins its call without an event.
void AmlReceiver::recheck_all() {
    std::vector<std::string> call_ids;
    {
        const std::scoped_lock lock(mutex_);
        call_ids.reserve(unchecked_.size());
        for (const auto& [id, arrival] : unchecked_) {
            call_ids.push_back(id);
        }
    }
    for (const std::string& id : call_ids) {
        recheck(id);
    }
}

void AmlReceiver::enact(const AmlVerdict& verdict, const calls::CallPtr& call, const AmlArrival& arrival,
                        Done done) const {
    log::write(verdict.kind == Kind::contradicts ? log::Level::warning : log::Level::info, "AML message",
               {{"call", call->id}, {"verdict", verdict.name()}, {"reason", verdict.reason}});
    calls::Record note = note_of(arrival, verdict.name(), verdict.reason);
    note.call = call;
    calls_.record(std::move(note));
    if (verdict.kind != Kind::used && verdict.kind != Kind::repeated) {
        done(true);
        return;
    }
    // A repeat goes in as an empty report, because the first copy may not have reached the disk.
    calls::Report report{.location = verdict.location, .from = arrival.from};
    if (verdict.kind == Kind::used) {
        const calls::Fix fix{verdict.location, arrival.fix.received, verdict.explanation()};
        report.amend = std::bind_front(install, std::make_shared<const calls::Fix>(fix), call->latest);
    }
    calls_.update(call->id, std::move(report), [done = std::move(done)](const calls::Receipt& receipt) {
        done(receipt.durable || !receipt.call);
    });
}

void AmlReceiver::give_up(const WaitingRoom::Entry& entry, const std::string& reason) const {
    log::info("AML message", {{"verdict", "no call"}, {"reason", reason}, {"from", entry.arrival.from.id}});
    calls_.record(note_of(entry.arrival, "no call", reason));
    waiting_.forget(entry.id);
}

void AmlReceiver::expire_waiting() {
    recheck_all();
    const std::scoped_lock lock(mutex_);
    while (const auto entry = waiting_.take_expired(scheduler_.now())) {
        give_up(*entry, "its call had ended, or never came");
    }
    expiry_timer_ = scheduler_.after(std::chrono::seconds(1), [this] { expire_waiting(); });
}

}  // namespace haligate::network
