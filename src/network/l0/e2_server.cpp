#include "network/l0/e2_server.hpp"

#include "haligate/base/text.hpp"

namespace haligate::network {
namespace {

using calls::Failure;

Failure failure_of(e2::Result result, bool is_forwarded) {
    switch (result) {
        case e2::Result::disconnected:
            // A call that was reported to us ends when its own network says so.
            return is_forwarded ? Failure::released : Failure::absent_subscriber;
        case e2::Result::inactive:
            return Failure::unknown_subscriber;
        case e2::Result::unresponsive:
            return Failure::absent_subscriber;
        case e2::Result::refused:
            return Failure::refused;
        default:
            return Failure::positioning_failed;
    }
}

L0Answer failure_of(const e2::Body& body) {
    if (const auto* error = std::get_if<e2::Error>(&body)) {
        std::string cause(e2::name_of(*error));
        if (*error == e2::Error::unrecognized_key) {
            return {{.failure = Failure::unknown_subscriber}, std::move(cause)};
        }
        return L0Answer::fault(*error == e2::Error::unauthorized_request ? Failure::refused : Failure::system,
                               std::move(cause));
    }
    if (const auto* abort = std::get_if<e2::Abort>(&body)) {
        return L0Answer::fault(*abort == e2::Abort::no_resources ? Failure::congestion : Failure::system,
                               "Abort " + std::string(e2::name_of(*abort)));
    }
    return L0Answer::fault(Failure::system, "Reject " + std::string(e2::name_of(std::get<e2::Reject>(body))));
}

L0Answer answer_of(const e2::Response& response, bool is_forwarded, const e2::Dialect& dialect,
                   Losses& losses) {
    Location location = e2::location_of(response, dialect, losses);
    // A GMLC may send its Phase I data beside "not available".
    const bool is_usable = location.has_place() && response.result != e2::Result::disconnected &&
                           response.result != e2::Result::refused;
    L0Answer answer = is_usable ? L0Answer{{std::move(location)}}
                                : L0Answer{{.failure = failure_of(response.result, is_forwarded)},
                                           "result " + std::string(e2::name_of(response.result))};
    answer.result.caller = e2::identities_of(response);
    return answer;
}

}  // namespace

class E2Server::Session final : public net::StreamHandler {
public:
    Session(E2Server& owner, net::Connection& connection)
        : owner_(owner), connection_(connection), framer_(owner.settings_.dialect.wire) {}

    void on_open() override { owner_.on_connected(connection_); }

    void on_data(std::string_view bytes) override {
        framer_.add(bytes);
        while (const std::optional<std::string_view> package = framer_.next()) {
            connection_.keep_alive();
            owner_.on_package(*package);
        }
    }

    void on_close(std::string_view cause) override {
        const std::string ours = std::exchange(owner_.why_closed_, {});
        owner_.link_.on_lost(ours.empty() ? cause : ours);
        owner_.on_lost(ours.empty() ? cause : ours);
    }

private:
    E2Server& owner_;
    net::Connection& connection_;
    e2::Framer framer_;
};

E2Server::E2Server(Settings settings, Scheduler& loop, const net::StandingLink::Dial& dial, Alarms& alarms)
    : settings_(std::move(settings)),
      loop_(loop),
      link_(
          loop,
          [this, dial](net::HandlerFactory factory, std::function<void(std::string_view)> failed) {
              dial(std::move(factory), [this, failed = std::move(failed)](std::string_view cause) {
                  failed(cause);
                  on_lost(cause);
              });
          },
          [this](net::Connection& connection) { return std::make_shared<Session>(*this, connection); },
          alarms,
          {.id = "l0.link." + settings_.id,
           .effect = "This location server cannot be asked.",
           .action = "Check the GMLC at " + settings_.address +
                     ", the route to it, and that it admits ESME " + settings_.esme_id + "."}) {
    link_.report_to(settings_.contact);
}

bool E2Server::carries_on_for(const L0Server& twin) {
    settings_.dialect = dynamic_cast<const E2Server&>(twin).settings_.dialect;
    return true;
}

bool E2Server::can_name(const Identities& caller) const {
    return is_digits(national_number(caller.esrk.empty() ? callback_number(caller) : caller.esrk));
}

void E2Server::ask(const L0Question& question, Done done) {
    const Identities& caller = question.caller;
    // Of E2's types, only the initial one never starts a new fix.
    e2::Request request{settings_.esme_id, question.want == calls::Want::fresh
                                               ? e2::RequestType::updated_or_last_known
                                               : e2::RequestType::initial};
    if (caller.esrk.empty()) {
        request.callback = national_number(callback_number(caller));
        request.esrd = is_digits(national_number(caller.esrd)) ? national_number(caller.esrd) : "";
    } else {
        request.esrk = national_number(caller.esrk);
    }
    open({std::move(request), question.is_forwarded, std::move(done)}, question.timeout);
}

void E2Server::open(Transaction transaction, Duration timeout) {
    const std::uint32_t id = ++last_id_;
    transaction.deadline = loop_.after(
        timeout, [this, id] { settle(id, L0Answer::fault(Failure::timeout, "no answer came in time")); });
    const e2::Request& request = open_.emplace(id, std::move(transaction)).first->second.request;
    if (connection_ == nullptr) {
        link_.hurry();
    } else {
        send(id, request);
    }
}

void E2Server::send(std::uint32_t id, const e2::Request& request) const {
    connection_->send(e2::encode({id, 1, request}, settings_.dialect.wire));
}

void E2Server::settle(std::uint32_t id, L0Answer answer) {
    if (auto transaction = open_.extract(id)) {
        transaction.mapped().done(std::move(answer));
    }
}

void E2Server::on_connected(net::Connection& connection) {
    connection_ = &connection;
    for (const auto& [id, transaction] : open_) {
        send(id, transaction.request);
    }
    beat();
}

void E2Server::beat() {
    const e2::Wire& wire = settings_.dialect.wire;
    const auto on_answer = [this, &wire](const L0Answer& answer) {
        if (connection_ == nullptr) {
            return;
        }
        // E2's heartbeat is reconstructed, so a GMLC that rejects ours has still shown that it is there.
        if (answer.result.failure == Failure::timeout || answer.result.failure == Failure::refused) {
            why_closed_ = "a heartbeat failed: " + answer.cause;
            connection_->close();
            return;
        }
        link_.on_working();
        next_beat_ = loop_.after(wire.heartbeat_interval, [this] { beat(); });
    };
    open({{settings_.esme_id, e2::RequestType::test, wire.heartbeat_key}, false, on_answer},
         heartbeat_timeout);
}

void E2Server::on_package(std::string_view package) {
    const e2::Dialect& dialect = settings_.dialect;
    Losses losses;
    e2::Message message;
    try {
        message = e2::decode(package, dialect.wire, losses);
    } catch (const e2::Malformed&) {
        return;  // whichever transaction it was for times out, and the others go on
    }
    if (const auto* request = std::get_if<e2::Request>(&message.body)) {
        message.body = request->type == e2::RequestType::test
                           ? e2::Body(e2::Response{.result = e2::Result::test})
                           : e2::Error::unauthorized_request;
        connection_->send(e2::encode(message, dialect.wire));
        return;
    }
    const auto transaction = message.transaction_id ? open_.find(*message.transaction_id) : open_.end();
    if (transaction == open_.end()) {
        return;
    }
    const auto* response = std::get_if<e2::Response>(&message.body);
    L0Answer answer = response == nullptr
                          ? failure_of(message.body)
                          : answer_of(*response, transaction->second.is_forwarded, dialect, losses);
    answer.result.message = package;
    answer.result.losses = std::move(losses);
    settle(transaction->first, std::move(answer));
}

void E2Server::on_lost(std::string_view cause) {
    connection_ = nullptr;
    next_beat_.cancel();
    for (auto& [id, transaction] : std::exchange(open_, {})) {
        transaction.done(L0Answer::fault(Failure::system, std::string(cause)));
    }
}

std::unique_ptr<L0Server> make_e2_server(const settings::Table& table, const L0Context& context) {
    const net::ConnectOptions connect = net::read_connect_options(table);
    E2Server::Settings settings{table.text("id"), connect.endpoint.text(), table.text("esme_id"),
                                e2::Dialect(context.files), context.contact_of(table.text("id"))};
    if (!e2::is_id(settings.esme_id)) {
        table.fail("esme_id", "expected up to 15 ASCII characters");
    }
    Duration& interval = settings.dialect.wire.heartbeat_interval;
    interval = table.positive_duration("heartbeat", interval);
    return std::make_unique<E2Server>(std::move(settings), context.loop, net::dial_to(context.loop, connect),
                                      context.alarms);
}

}  // namespace haligate::network
