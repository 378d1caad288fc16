#include "psap/e2/e2_link.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

#include "calls/admission.hpp"
#include "psap/e2/e2_answer.hpp"
#include "support/log.hpp"

namespace haligate::psap {
namespace {

using Client = E2Settings::Client;

/// A peer that keeps making mistakes must not crowd everything else out of the log.
constexpr int most_complaints = 20;

class Link final : public net::StreamHandler, public std::enable_shared_from_this<Link> {
public:
    Link(net::Connection& connection, const Live<E2Settings>& settings, calls::Calls& calls)
        : connection_(connection),
          live_(settings),
          calls_(calls),
          framing_(settings->wire),
          framer_(framing_) {}

    void on_data(std::string_view bytes) override {
        if (ending_) {
            return;
        }
        take_up_settings();
        framer_.add(bytes);
        while (const std::optional<std::string_view> package = next_package()) {
            connection_.keep_alive();
            receive(*package);
            // A stranger is told why, but may not hold a connection.
            ending_ = admitted_.empty();
        }
        close_if_done();
    }

    void on_close(std::string_view cause) override {
        for (Contact* contact : contacts_) {
            --contact->connections;
        }
        if (has_served_) {
            log::info("an E2 link closed", {{"peer", connection_.peer().endpoint.text()}, {"cause", cause}});
        }
    }

    bool owes_answer() const override { return !open_.empty(); }

private:
    /// The transaction id, and a serial number that tells its uses apart.
    using Ticket = std::pair<std::uint32_t, std::uint64_t>;

    struct Transaction {
        e2::Message query;
        const Client* client;
        std::string package;
        Time asked;
        /// The latest fix at that time.
        calls::FixPtr held;
    };

    bool is_framed_as(const e2::Wire& wire) const {
        return wire.length_prefix == framing_.length_prefix &&
               wire.prefix_counts_itself == framing_.prefix_counts_itself &&
               wire.max_package == framing_.max_package;
    }

    /// After a reload, the peer is judged afresh. A stream cannot change its framing midway, so it ends.
    void take_up_settings() {
        const E2Settings* in_force = &*live_;
        if (!is_framed_as(in_force->wire)) {
            complain("an E2 link is closing", "a reload has changed the framing");
            ending_ = true;
        } else if (std::exchange(settings_, in_force) != in_force) {
            admitted_.clear();
            for (const Client& client : settings_->clients) {
                if (client.rule.admits(connection_.peer())) {
                    admitted_.push_back(&client);
                }
            }
        }
    }

    void note_contact(Contact* contact, const e2::Request& request) {
        if (contact != nullptr && std::ranges::find(contacts_, contact) == contacts_.end()) {
            ++contacts_.emplace_back(contact)->connections;
        }
        if (contact != nullptr && request.type == e2::RequestType::test) {
            contact->hear_unrecorded(calls_.now());
        }
    }

    std::optional<std::string_view> next_package() {
        try {
            return ending_ ? std::nullopt : framer_.next();
        } catch (const BadInput& error) {
            complain("an E2 link is broken", error.what());
            ending_ = true;
            return std::nullopt;
        }
    }

    void receive(std::string_view package) {
        try {
            Losses losses;
            const e2::Message message = e2::decode(package, settings_->wire, losses);
            if (const auto* request = std::get_if<e2::Request>(&message.body)) {
                serve(message, *request, package);
            } else if (std::holds_alternative<e2::Abort>(message.body) && message.transaction_id) {
                open_.erase(
                    open_.lower_bound({*message.transaction_id, 0}),
                    open_.upper_bound({*message.transaction_id, std::numeric_limits<std::uint64_t>::max()}));
            }
        } catch (const e2::Malformed& error) {
            complain("refused an E2 package", error.what());
            if (error.reply) {
                connection_.send(e2::encode(*error.reply, settings_->wire));
            }
        }
    }

    void serve(const e2::Message& query, const e2::Request& request, std::string_view package) {
        const auto client = std::ranges::find_if(
            admitted_, [&](const Client* known) { return known->rule.id == request.esme_id; });
        if (client == admitted_.end()) {
            complain("refused an unknown ESME",
                     "no client's rule admits id " + request.esme_id + " from this peer");
            reply(query, e2::Error::unauthorized_request);
            return;
        }
        note_contact((*client)->contact, request);
        if (!std::exchange(has_served_, true)) {
            log::info("an E2 link is up",
                      {{"peer", connection_.peer().endpoint.text()}, {"esme", request.esme_id}});
        }
        if (contradicts_open_transaction(query)) {
            complain("refused an E2 package", "its transaction id is in use for another request");
            reply(query, e2::Reject::duplicate_invoke_id);
        } else if (request.type == e2::RequestType::test) {
            reply(query, e2::Response{.result = e2::Result::test});
        } else if (const calls::CallPtr call = find_call(request, **client)) {
            bid(call, request.type, {query, *client, std::string(package), calls_.now(), call->latest});
        } else {
            deny_key({query, *client, std::string(package), calls_.now()});
        }
    }

    calls::CallPtr find_call(const e2::Request& request, const Client& client) const {
        const Identities keys{.msisdn = request.callback, .esrk = request.esrk, .esrd = request.esrd};
        const calls::CallPtr call = calls_.find(keys);
        return call || !client.forwards_unknown ? call : calls_.unreported(keys);
    }

    /// The same request may come twice. Two different ones under one id could swap two callers' locations.
    bool contradicts_open_transaction(const e2::Message& query) const {
        const auto open = open_.lower_bound({*query.transaction_id, 0});
        return open != open_.end() && open->first.first == *query.transaction_id &&
               open->second.query != query;
    }

    void bid(const calls::CallPtr& call, e2::RequestType type, Transaction transaction) {
        const bool is_full = bids_ >= settings_->most_transactions;
        if (is_full && !call->is_located()) {
            complain("refused an E2 package", "max_transactions requests are waiting on this connection");
            reply(transaction.query, e2::Abort::no_resources);
            return;
        }
        const bool is_initial = type == e2::RequestType::initial;
        const Duration patience = is_initial ? settings_->initial_wait : settings_->update_wait;
        const Ticket ticket{*transaction.query.transaction_id, ++serial_};
        const std::string& client = transaction.client->rule.id;
        open_.emplace(ticket, std::move(transaction));
        ++bids_;
        calls_.bid_for(
            client, call, is_initial ? calls::Want::initial : calls::Want::fresh,
            is_full ? Duration::zero() : patience,
            [link = weak_from_this(), &loop = connection_.loop(), ticket](const calls::Answer& found) {
                loop.dispatch([link, ticket, found] {
                    if (const std::shared_ptr<Link> alive = link.lock()) {
                        alive->answer(ticket, found);
                    }
                });
            });
    }

    void answer(const Ticket& ticket, const calls::Answer& found) {
        --bids_;
        const auto open = open_.extract(ticket);
        if (!open) {
            return;  // the ALI aborted it
        }
        Transaction& transaction = open.mapped();
        if (found.call->is_forwarded && found.failure == calls::Failure::unknown_subscriber) {
            deny_key(std::move(transaction));
            close_if_done();
            return;
        }
        if (is_shed(transaction.query, found)) {
            reply(transaction.query, e2::Abort::no_resources);
            close_if_done();
            return;
        }
        try {
            E2Answer made = e2_answer(transaction.query, transaction.held, found, *transaction.client);
            log_cuts(made.losses, *found.call);
            conclude(transaction, {.call = found.call,
                                   .fix = std::move(made.fix),
                                   .outcome = std::string(name_of(made.result)),
                                   .sent = std::move(made.bytes),
                                   .losses = std::move(made.losses)});
        } catch (const std::exception& error) {
            log::error("an E2 answer could not be made", {{"call", found.call->id}, {"cause", error.what()}});
            reply(transaction.query, e2::Error::system_failure);
        }
        close_if_done();
    }

    /// Only one type of request will take the location that is held in place of a fresh one.
    bool is_shed(const e2::Message& query, const calls::Answer& found) const {
        return found.failure == calls::Failure::congestion &&
               calls_.admission().is_shedding(calls::Rank::rebid) &&
               (!found.fix || std::get<e2::Request>(query.body).type == e2::RequestType::updated);
    }

    void deny_key(Transaction transaction) {
        constexpr e2::Error error = e2::Error::unrecognized_key;
        const e2::Message& query = transaction.query;
        conclude(transaction, {.outcome = std::string(name_of(error)),
                               .sent = e2::encode({query.transaction_id, query.invoke_id, error},
                                                  transaction.client->dialect.wire)});
    }

    /// Sends the record's answer, and completes the record.
    void conclude(Transaction& transaction, calls::Record record) {
        connection_.send(record.sent);
        record.kind = calls::Record::Kind::query;
        record.time = transaction.asked;
        record.took = calls_.now() - transaction.asked;
        record.party = {"e2", transaction.client->rule.id, connection_.peer().endpoint.host};
        record.received = std::move(transaction.package);
        calls_.record(std::move(record));
    }

    /// A cut can turn one room's number into another's. The reason is not logged, as it quotes the address.
    static void log_cuts(const Losses& losses, const calls::Call& call) {
        for (const Loss& loss : losses.all()) {
            if (loss.kind == Loss::Kind::cut) {
                log::info("an E2 answer was cut to fit", {{"call", call.id}, {"field", loss.item}});
            }
        }
    }

    void reply(const e2::Message& query, e2::Body body) {
        connection_.send(
            e2::encode({query.transaction_id, query.invoke_id, std::move(body)}, settings_->wire));
    }

    void close_if_done() {
        if (open_.empty() && (ending_ || !is_framed_as(live_->wire))) {
            connection_.close();
        }
    }

    void complain(std::string_view event, std::string_view cause) {
        complaints_ = std::min(complaints_ + 1, most_complaints + 1);
        log::write(complaints_ <= most_complaints ? log::Level::warning : log::Level::debug, event,
                   {{"peer", connection_.peer().endpoint.text()}, {"cause", cause}});
    }

    net::Connection& connection_;
    const Live<E2Settings>& live_;
    const E2Settings* settings_ = nullptr;
    calls::Calls& calls_;
    /// The clients that this peer's address and certificate could be.
    std::vector<const Client*> admitted_;
    /// Those of the clients that have spoken here.
    std::vector<Contact*> contacts_;
    const e2::Wire& framing_;
    e2::Framer framer_;

    std::map<Ticket, Transaction> open_;
    std::uint64_t serial_ = 0;
    /// Those of open_, and aborted ones that still wait.
    std::size_t bids_ = 0;
    /// Nothing more is read, and the connection closes once what is owed has been sent.
    bool ending_ = false;
    bool has_served_ = false;
    int complaints_ = 0;
};

}  // namespace

std::shared_ptr<net::StreamHandler> serve_e2_link(net::Connection& connection,
                                                  const Live<E2Settings>& settings, calls::Calls& calls) {
    return std::make_shared<Link>(connection, settings, calls);
}

}  // namespace haligate::psap
