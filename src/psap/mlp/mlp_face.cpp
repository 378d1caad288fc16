#include "psap/mlp/mlp_face.hpp"

#include <atomic>

#include <fmt/core.h>

#include "calls/rendered.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "psap/mlp/answers.hpp"
#include "support/log.hpp"

namespace haligate::psap {
namespace {

using mlp::Resid;
using mlp::Result;

constexpr std::size_t most_waiting_look_ups = 10'000;

/// The secret of a HELD or SIP location URI, or else a text that is no call's.
std::string token_in(std::string_view uri) {
    if (starts_ignoring_case(uri, "sip")) {
        const std::string_view rest = uri.substr(uri.find(':') + 1);
        return std::string(rest.substr(0, rest.find('@')));
    }
    return std::string(uri.substr(uri.rfind('/') + 1));
}

/// Where an asynchronous answer goes. It has no URL if the client has no address.
mlp::PushAddress push_address_of(const mlp::Request& request, const PushSettings& push) {
    if (!request.push_address) {
        return push.address;
    }
    mlp::PushAddress address = *request.push_address;
    try {
        if (!push.allows(net::Url::parse(address.url)) && address.url != push.address.url) {
            throw Result{
                Resid::element_value_not_supported,
                "pushaddr " + quote(address.url) + " is not on a host that is allowed for this client"};
        }
    } catch (const BadInput& error) {
        throw Result{Resid::format_error, fmt::format("pushaddr {}", error.what())};
    }
    // The stored password is for the stored address alone.
    if (address.credentials.id.empty()) {
        address.credentials = address.url == push.address.url ? push.address.credentials
                                                              : mlp::Credentials{push.address.credentials.id};
    }
    return address;
}

/// An eme_lia repeats how its request named the caller, so it will do again only for the same target.
struct KeptAnswer : calls::Rendered {
    mlp::Target target;
};

/// A trans_id never comes again, and a client must not fill memory with what it calls an msid.
bool is_worth_keeping(const mlp::Response& response) {
    constexpr std::size_t longest_msid = 128;
    if (response.service != mlp::Service::eme_lia || response.positions.size() != 1) {
        return false;
    }
    const mlp::Position& position = response.positions[0];
    return !position.error && position.target.trans_id.empty() &&
           position.target.msids.at(0).value.size() <= longest_msid;
}

/// What else a request can change about a position, as bits.
calls::Memo::Key variant_of(const mlp::Position& position, mlp::Version version) {
    auto bits = static_cast<calls::Memo::Key>(version);
    for (const bool flag :
         {position.qos_not_met, position.location.geodetic.has_value(), position.location.civic.empty()}) {
        bits = bits << 1U | (flag ? 1U : 0U);
    }
    return bits;
}

}  // namespace

/// Each target has its own slot in the vectors, so that threads can settle them without a lock.
struct MlpFace::Query {
    Reply reply;
    calls::Record record;
    const MlpClient* client = nullptr;
    mlp::Dialect dialect;
    mlp::Request request;
    /// Set if the answer goes as an eme_lirep.
    std::string push_url;
    mlp::Response response;
    std::vector<calls::Answer> found;
    std::atomic<std::size_t> unsettled;

    /// Puts the exchange in the history of each call that it was about.
    void keep(const calls::Calls& history, std::string sent, const std::string& delivery = "");
};

void MlpFace::Query::keep(const calls::Calls& history, std::string sent, const std::string& delivery) {
    record.sent = std::move(sent);
    record.took = history.now() - record.time;
    if (response.error) {
        record.outcome = response.error->describe();
        history.record(record);
    }
    for (std::size_t i = 0; i < response.positions.size(); ++i) {
        const mlp::Position& position = response.positions[i];
        record.call = found[i].call;
        record.fix = position.error ? nullptr : found[i].fix;
        record.outcome = join({position.error ? position.error->describe() : "location", delivery}, "; ");
        history.record(i + 1 == response.positions.size() ? std::move(record) : calls::Record(record));
    }
}

MlpFace::MlpFace(MlpContext context, const calls::LocationUris& uris, MlpPusher& pusher)
    : context_(context), uris_(uris), pusher_(pusher), workers_(1, most_waiting_look_ups) {}

void MlpFace::ask(const mlp::Envelope& envelope, const net::HttpRequest& http, Reply reply) {
    const auto query = std::make_shared<Query>();
    query->reply = std::move(reply);
    query->record = {.kind = calls::Record::Kind::query,
                     .time = context_.calls.now(),
                     .party = {.face = "mlp", .address = http.peer->endpoint.host},
                     .received = mlp::without_passwords(http.body)};
    try {
        accept(envelope, http, *query);
    } catch (const Result& refusal) {
        query->response.error = refusal;
        finish(query);
        return;
    }
    if (!query->push_url.empty()) {
        query->reply(mlp::write_response({.req_id = query->response.req_id}, query->dialect,
                                         context_.settings->tables(), query->record.time,
                                         query->record.losses));
    }
    const std::size_t count = query->request.targets.size();
    query->response.positions.resize(count);
    query->found.resize(count);
    query->unsettled = count;
    for (std::size_t index = 0; index < count; ++index) {
        locate(query, index);
    }
}

void MlpFace::accept(const mlp::Envelope& envelope, const net::HttpRequest& http, Query& query) const {
    const MlpClient* client =
        envelope.client ? context_.settings->named_by(*envelope.client, *http.peer) : nullptr;
    if (client != nullptr) {
        query.client = client;
        query.dialect = client->dialect;
        query.record.party.id = client->rule.id;
    }
    query.dialect.version = envelope.version.value_or(query.dialect.version);
    if (!envelope.unknown_version.empty()) {
        throw Result{Resid::unsupported_version,
                     "ver " + quote(envelope.unknown_version) + " is not 3.0.0 to 3.5.0"};
    }
    if (client == nullptr) {
        log::warning("refused an unknown MLP client", {{"peer", http.peer->endpoint.text()}});
        throw Result{Resid::unauthorized_application, envelope.client
                                                          ? "no client is known by this id, pwd and address"
                                                          : "hdr names no client"};
    }
    if (!client->may_ask) {
        throw Result{Resid::unauthorized_application, "this client may not ask for locations"};
    }
    query.request = mlp::read_request(envelope.service);
    if (query.request.targets.size() > context_.settings->most_msids) {
        throw Result{
            Resid::too_many_position_items,
            fmt::format("a request may have at most {} msid elements", context_.settings->most_msids)};
    }
    if (query.request.loc_type == mlp::LocType::location_uri &&
        (query.dialect.version < mlp::Version::v3_5 ||
         (uris_.held_url.empty() && uris_.sip_authority.empty()))) {
        throw Result{Resid::attribute_value_not_supported,
                     "loc_type LOCATION_URI needs MLP 3.5, and a gateway that serves HELD or SIP"};
    }
    // With nowhere to push it, or no eme_lirep to push, the answer is better given at once than refused.
    if (query.request.is_async && query.dialect.version >= mlp::Version::v3_2) {
        mlp::PushAddress address = push_address_of(query.request, client->push);
        if (!address.url.empty()) {
            query.push_url = std::move(address.url);
            query.response = {.service = mlp::Service::eme_lirep,
                              .client = std::move(address.credentials),
                              .req_id = to_hex(random_bytes(8))};
        }
    }
}

calls::CallPtr MlpFace::find_call(const MlpClient& client, const Identities& keys) const {
    calls::CallPtr call = context_.calls.find(keys);
    if (!call && !keys.uri.empty()) {
        call = context_.calls.find_by_token(token_in(keys.uri));
    }
    if (!call && client.by_key && keys.esrk.empty() && !keys.msisdn.empty()) {
        call = context_.calls.find({.esrk = keys.msisdn});
    }
    return call;
}

void MlpFace::locate(const QueryPtr& query, std::size_t index) {
    Identities keys;
    try {
        Losses unusable;
        keys = mlp::identities_of(query->request.targets[index], unusable);
    } catch (const Result& fault) {
        settle(query, index, {.error = fault});
        return;
    }
    calls::CallPtr call = find_call(*query->client, keys);
    if (!call && query->client->forwards_unknown && query->request.loc_type != mlp::LocType::location_uri) {
        call = context_.calls.unreported(keys);
    }
    query->found[index].call = call;
    // Where the network has placed a caller outranks where the line was installed.
    const Identities& caller = call ? call->identities : keys;
    if (may_use_lines(*query->client, caller) && !(call && call->is_located()) &&
        query->request.loc_type != mlp::LocType::location_uri) {
        ask_directory(query, index, caller.msisdn);
    } else {
        ask_call(query, index);
    }
}

void MlpFace::ask_directory(const QueryPtr& query, std::size_t index, const std::string& number) {
    const auto go_on_without = [this, query, index](Result fault) {
        query->found[index].call ? ask_call(query, index) : settle(query, index, {.error = std::move(fault)});
    };
    const bool is_taken = workers_.submit([this, query, index, number, go_on_without] {
        std::optional<calls::FixedLine> line;
        try {
            line = context_.lines.find(number);
        } catch (const std::runtime_error&) {
            go_on_without({Resid::system_failure, "the directory of fixed lines cannot be read"});
            return;
        }
        line ? settle(query, index, position_of_line(*line)) : ask_call(query, index);
    });
    if (!is_taken) {
        go_on_without(
            {Resid::congestion_in_location_server, "the directory of fixed lines is busy; try again"});
    }
}

void MlpFace::ask_call(const QueryPtr& query, std::size_t index) {
    const calls::CallPtr call = query->found[index].call;
    if (!call) {
        settle(query, index,
               {.error = Result{Resid::unknown_subscriber, "this caller has no emergency call in progress"}});
    } else if (query->request.loc_type == mlp::LocType::location_uri) {
        settle(query, index, {.location_uri = uris_.all(*call).at(0)});
    } else {
        const Duration patience = patience_of(query->request, *context_.settings);
        context_.calls.bid_for(
            query->client->rule.id, call, want_of(query->request, *call, context_.calls.now()), patience,
            [this, query, index, patience](const calls::Answer& answer) {
                query->found[index] = answer;
                settle(query, index, position_of_answer(query->request, answer, patience > Duration::zero()));
            });
    }
}

void MlpFace::settle(const QueryPtr& query, std::size_t index, mlp::Position position) {
    position.target = query->request.targets[index];
    if (const calls::CallPtr& call = query->found[index].call) {
        // The call's own keys, so that a client that sent a stale one is not told that it holds.
        position.target.esrd = national_number(call->identities.esrd);
        position.target.esrk = national_number(call->identities.esrk);
    }
    apply_demands(position, query->request, context_.calls.now());
    query->response.positions[index] = std::move(position);
    if (--query->unsettled == 0) {
        finish(query);
    }
}

std::string MlpFace::render(Query& query) const {
    const mlp::Response& response = query.response;
    const auto write = [&](Losses& losses) {
        return mlp::write_response(response, query.dialect, context_.settings->tables(), context_.calls.now(),
                                   losses);
    };
    if (!is_worth_keeping(response) || !query.found[0].fix) {
        return write(query.record.losses);
    }
    const mlp::Position& position = response.positions[0];
    const auto kept = calls::render_once(
        query.found[0], query.client->memo_key | variant_of(position, query.dialect.version), [&] {
            KeptAnswer answer{{}, position.target};
            answer.bytes = write(answer.losses);
            return answer;
        });
    if (kept->target != position.target) {
        return write(query.record.losses);
    }
    query.record.losses = kept->losses;
    return kept->bytes;
}

void MlpFace::finish(const QueryPtr& query) {
    std::string body = render(*query);
    if (query->push_url.empty()) {
        query->reply(body);
        query->keep(context_.calls, std::move(body));
        return;
    }
    query->reply = {};
    pusher_.outbox_of(*query->client)
        .post(query->response.req_id,
              {query->push_url, [body = std::move(body)] { return body; },
               [&calls = context_.calls, query](const std::string& outcome, const std::string& sent) {
                   query->keep(calls, mlp::without_passwords(sent), "eme_lirep " + outcome);
               }});
}

}  // namespace haligate::psap
