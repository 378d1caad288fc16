#include "psap/presence/presence_face.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/sip/text.hpp"
#include "support/log.hpp"

namespace haligate::psap {
namespace {

using net::sip::refusal;
using net::sip::Request;
using net::sip::Response;
using net::sip::Transaction;
using std::chrono::seconds;

const net::sip::Header allow_events{"Allow-Events", "presence"};
const net::sip::Header accept_filters{"Accept", filter::media_type};

template <typename Action>
void or_refuse(Transaction& transaction, Action action) {
    try {
        action();
    } catch (const Response& refused) {
        transaction.respond(refused);
    }
}

bool accepts_pidf(const Request& request) {
    const std::vector<std::string_view> ranges = request.headers_named("Accept");
    return ranges.empty() || std::ranges::any_of(ranges, [](std::string_view range) {
               const std::string type = to_lower(net::sip::main_value(range));
               return type == pidf::media_type || type == "application/*" || type == "*/*";
           });
}

/// Throws unless it is a SUBSCRIBE that we can serve, whichever call it names.
void check_headers(const Request& request) {
    if (const auto required = request.header("Require")) {
        throw refusal(420, "No extension is supported.", {{"Unsupported", std::string(*required)}});
    }
    if (!equals_ignoring_case(net::sip::main_value(request.header("Event").value_or("")), "presence")) {
        throw refusal(489, "Subscribe with Event: presence.", {allow_events});
    }
    if (!accepts_pidf(request)) {
        throw refusal(406, "Locations are sent as application/pidf+xml.",
                      {{"Accept", std::string(pidf::media_type)}});
    }
}

std::string event_id_of(const Request& request) {
    return std::string(net::sip::parameter(*request.header("Event"), "id").value_or(""));
}

Response granted(const presence::Terms& terms) {
    return {{{{"Expires", std::to_string(terms.duration.count())}, allow_events}}};
}

calls::Record record_of(const Transaction& subscribe, const PresenceSettings::Client& client,
                        const calls::CallPtr& call) {
    return {.call = call,
            .party = {"sip", client.rule.id, subscribe.peer().endpoint.host},
            .outcome = "SUBSCRIBE",
            .received = text_of(subscribe.request())};
}

std::size_t count_in(const std::unordered_map<std::string, std::size_t>& counts, const std::string& key) {
    const auto found = counts.find(key);
    return found == counts.end() ? 0 : found->second;
}

void count_down(std::unordered_map<std::string, std::size_t>& counts, const std::string& key) {
    if (const auto found = counts.find(key); found != counts.end() && --found->second == 0) {
        counts.erase(found);
    }
}

}  // namespace

PresenceSettings PresenceSettings::read(const settings::Table& table) {
    PresenceSettings s;
    for (const settings::Table& client : net::client_tables(table)) {
        s.clients.push_back({net::Client::read(client, false), client.flag("by_identity", false)});
        if (s.clients.back().rule.needs_credential() && !table.table("tls").has("ca")) {
            client.fail("certificate", "set tls.ca too, to say which certificates are trusted");
        }
    }
    s.min_expires = table.duration("min_expires", s.min_expires);
    s.max_expires = table.duration("max_expires", s.max_expires);
    if (s.max_expires < std::max<Duration>(s.min_expires, seconds(1))) {
        table.fail("max_expires", "expected at least a second, and at least min_expires");
    }
    s.most_subscriptions = table.integer("max_subscriptions", {1, 1e7}, s.most_subscriptions);
    s.most_for_one_call = table.integer("max_subscriptions_per_call", {1, 1e7}, s.most_for_one_call);
    return s;
}

PresenceFace::PresenceFace(PresenceSettings settings, calls::Calls& calls, const mapping::Methods& methods,
                           Scheduler& scheduler)
    : settings_(std::move(settings)), calls_(calls), documents_(methods), scheduler_(scheduler) {}

std::vector<net::sip::Header> PresenceFace::capabilities() {
    return {allow_events, accept_filters};
}

void PresenceFace::subscribe(Transaction& transaction) {
    or_refuse(transaction, [&] { begin(transaction); });
}

void PresenceFace::reconfigure(PresenceSettings settings, const mapping::Methods& methods) {
    settings_ = std::move(settings);
    documents_ = presence::Documents(methods);
    // Gathered first, because sending on a dead connection fails its earlier NOTIFYs, and so ends
    // subscriptions.
    std::vector<std::shared_ptr<presence::Subscription>> unwelcome;
    for (const auto& [number, entry] : entries_) {
        const PresenceSettings::Client* client = client_for(entry.peer);
        if (client == nullptr || (entry.is_by_identity && !client->by_identity)) {
            unwelcome.push_back(entry.subscription);
        }
    }
    std::ranges::for_each(unwelcome, &presence::Subscription::reject);
}

void PresenceFace::drain(Task done) {
    interrupt_from(0, std::move(done));
}

/// A few at a time, so that answers are read and INVITEs answered meanwhile.
void PresenceFace::interrupt_from(std::uint64_t first, Task done) {
    constexpr int batch = 50;
    // RFC 6665 clause 4.1.3.
    const std::string reason = calls_.cluster() != nullptr ? "deactivated" : "probation;retry-after=5";
    for (int count = 0; count < batch; ++count) {
        const auto next = entries_.lower_bound(first);
        if (next == entries_.end()) {
            // Long enough for a lost NOTIFY to be repeated.
            await_answers(scheduler_.uptime() + seconds(1), std::move(done));
            return;
        }
        first = next->first + 1;
        std::shared_ptr(next->second.subscription)->interrupt(reason);
    }
    draining_ =
        scheduler_.after(Duration(1), [this, first, done = std::move(done)] { interrupt_from(first, done); });
}

void PresenceFace::await_answers(Duration until, Task done) {
    if (entries_.empty() || scheduler_.uptime() >= until) {
        done();
        return;
    }
    draining_ =
        scheduler_.after(Duration(10), [this, until, done = std::move(done)] { await_answers(until, done); });
}

void PresenceFace::begin(Transaction& transaction) {
    const Request& request = transaction.request();
    const PresenceSettings::Client& client = admit(transaction.peer());
    check_headers(request);
    if (request.header("Contact").value_or("*") == "*") {
        throw refusal(400, "A SUBSCRIBE needs a Contact, to say where NOTIFYs go.");
    }
    presence::Terms terms = read_terms(request, {});
    const calls::CallPtr call = find_call(request.uri, client.by_identity);
    const net::Peer& peer = transaction.peer();
    const bool is_fetch = terms.duration == seconds(0);
    check_room(call->id, peer, is_fetch);
    check_load(is_fetch ? calls_.admission().rank_of_bid(client.rule.id, *call, calls::Want::latest)
                        : calls::Rank::first_bid);

    calls_.record(record_of(transaction, client, call));
    const std::uint64_t number = ++last_number_;
    auto dialog = transaction.accept(granted(terms), [this, number](const auto& later) {
        or_refuse(*later, [&] { renew(number, *later); });
    });
    const auto subscription = std::make_shared<presence::Subscription>(
        presence::Subscription::Setup{calls_,
                                      scheduler_,
                                      documents_,
                                      std::move(dialog),
                                      {"sip", client.rule.id, peer.endpoint.host},
                                      event_id_of(request),
                                      [this, number] { forget(number); }},
        call);
    const bool is_by_identity = client.by_identity && !calls_.find_by_token(net::sip::user_of(request.uri));
    entries_.emplace_hint(entries_.end(), number,
                          Entry{subscription, peer, is_fetch ? "" : call->id, is_by_identity});
    count_ = entries_.size();
    ++by_address_[peer.endpoint.host];
    if (!is_fetch) {
        ++by_call_[call->id];
        log::debug("subscription begun", {{"call", call->id}, {"peer", peer.endpoint.text()}});
    }
    subscription->begin(std::move(terms));
}

void PresenceFace::renew(std::uint64_t number, Transaction& transaction) {
    const Request& request = transaction.request();
    const PresenceSettings::Client& client = admit(transaction.peer());
    if (!client.by_identity && entries_.at(number).is_by_identity) {
        throw refusal(403, "This client may not name a caller by number or ESRK.");
    }
    if (request.method != "SUBSCRIBE") {
        transaction.respond({{{{"Allow", "OPTIONS, SUBSCRIBE"}}}, request.method == "OPTIONS" ? 200 : 405});
        return;
    }
    check_headers(request);
    const std::shared_ptr<presence::Subscription> subscription = entries_.at(number).subscription;
    if (!subscription->is_active() || event_id_of(request) != subscription->event_id()) {
        throw refusal(481, "This dialog holds no such subscription.");
    }
    presence::Terms terms = read_terms(request, subscription->filters());
    if (terms.duration > seconds(0)) {
        check_load(calls::Rank::rebid);
    }
    // NOTIFYs follow the refresh, so its sender is the one whom a reload must judge.
    net::Peer& subscriber = entries_.at(number).peer;
    count_down(by_address_, subscriber.endpoint.host);
    subscriber = transaction.peer();
    ++by_address_[subscriber.endpoint.host];
    if (const calls::CallPtr call = calls_.find_by_id(entries_.at(number).call_id)) {
        calls_.record(record_of(transaction, client, call));
    }
    transaction.respond(granted(terms));
    subscription->renew(std::move(terms));
}

const PresenceSettings::Client* PresenceFace::client_for(const net::Peer& peer) const {
    const PresenceSettings::Client* known = nullptr;
    for (const PresenceSettings::Client& client : settings_.clients) {
        if (client.rule.admits(peer)) {
            if (client.by_identity) {
                return &client;
            }
            known = known != nullptr ? known : &client;
        }
    }
    return known;
}

const PresenceSettings::Client& PresenceFace::admit(const net::Peer& peer) const {
    const PresenceSettings::Client* known = client_for(peer);
    if (known == nullptr) {
        log::warning("refused an unknown SIP client", {{"peer", peer.endpoint.text()}});
        throw refusal(403, "No client is known by this address and certificate.");
    }
    return *known;
}

calls::CallPtr PresenceFace::find_call(const std::string& uri, bool by_identity) const {
    calls::CallPtr call = calls_.find_by_token(net::sip::user_of(uri));
    const std::optional<std::string> number = !call && by_identity ? parse_phone_number(uri) : std::nullopt;
    if (number) {
        call = calls_.find({.msisdn = *number});
    }
    if (number && !call) {
        call = calls_.find({.esrk = *number});
    }
    if (!call) {
        throw refusal(404, "No live call has this URI.");
    }
    return call;
}

void PresenceFace::check_load(calls::Rank rank) const {
    if (!calls_.admission().admits(rank)) {
        throw net::sip::too_busy("The gateway is overloaded.");
    }
}

void PresenceFace::check_room(const std::string& call_id, const net::Peer& peer, bool is_fetch) const {
    // A fetch is over at once, so even a call with its fill of subscribers can be asked about.
    const bool call_is_full = !is_fetch && count_in(by_call_, call_id) >= settings_.most_for_one_call;
    if (call_is_full || entries_.size() >= settings_.most_subscriptions ||
        count_in(by_address_, peer.endpoint.host) >= net::sip::share_of(settings_.most_subscriptions)) {
        log::warning(call_is_full ? "refused a subscription beyond max_subscriptions_per_call"
                                  : "refused a subscription beyond max_subscriptions, or one address's share",
                     {{"call", call_id}});
        // A 503 would make a proxy shun the whole gateway (RFC 3261 clause 21.5.4), which one call must not.
        throw refusal(call_is_full ? 480 : 503, "There are too many subscriptions.", {{"Retry-After", "5"}});
    }
}

presence::Terms PresenceFace::read_terms(const Request& request, presence::Filters filters) const {
    presence::Terms terms{.filters = std::move(filters)};
    const seconds shortest = std::chrono::ceil<seconds>(settings_.min_expires);
    const seconds longest = std::chrono::ceil<seconds>(settings_.max_expires);
    const std::optional<std::string_view> expires = request.header("Expires");
    if (expires && !is_digits(*expires)) {
        throw refusal(400, "Expires must be a number of seconds.");
    }
    // RFC 3856 clause 6.4 gives the default.
    const seconds asked = expires ? seconds(parse_integer(*expires).value_or(longest.count()))
                                  : std::max(seconds(3600), shortest);
    if (asked > seconds(0) && asked < shortest) {
        throw refusal(423, "Subscribe for longer.", {{"Min-Expires", std::to_string(shortest.count())}});
    }
    terms.duration = std::min(asked, longest);
    try {
        terms.rates = presence::Rates::read(*request.header("Event"));
    } catch (const BadInput& error) {
        throw refusal(400, error.what());
    }
    if (trim(request.body).empty()) {
        return terms;
    }
    if (request.media_type() != filter::media_type) {
        throw refusal(415, "The body of a SUBSCRIBE must be a filter.", {accept_filters});
    }
    try {
        terms.filters.apply(filter::read(request.body));
    } catch (const BadInput& error) {
        throw refusal(488, error.what());
    }
    return terms;
}

void PresenceFace::forget(std::uint64_t number) {
    const auto ended = entries_.extract(number);
    if (!ended) {
        return;
    }
    count_ = entries_.size();
    count_down(by_address_, ended.mapped().peer.endpoint.host);
    if (const std::string& call_id = ended.mapped().call_id; !call_id.empty()) {
        count_down(by_call_, call_id);
        log::debug("subscription ended", {{"call", call_id}});
    }
}

}  // namespace haligate::psap
