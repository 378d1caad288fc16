#include "network/aml/smsc_link.hpp"

#include "haligate/base/error.hpp"
#include "support/log.hpp"

namespace haligate::network {

using smpp::Command;
using smpp::Status;

/// One connection to the SMSC.
class SmscLink::Session final : public net::StreamHandler, public std::enable_shared_from_this<Session> {
public:
    Session(SmscLink& owner, net::Connection& connection) : owner_(owner), connection_(connection) {}

    void on_open() override { ask(owner_.settings_.bind, smpp::write_bind(owner_.settings_.login)); }

    void on_data(std::string_view bytes) override {
        input_ += bytes;
        std::string_view rest = input_;
        while (const std::optional<smpp::Pdu> pdu = smpp::take_pdu(rest)) {
            connection_.keep_alive();
            if (pdu->is_response()) {
                on_response(*pdu);
            } else {
                on_request(*pdu);
            }
        }
        input_.erase(0, input_.size() - rest.size());
    }

    void on_close(std::string_view cause) override {
        timer_.cancel();
        owner_.link_.on_lost(cause_.empty() ? cause : cause_);
    }

private:
    /// Deliveries that await the disk. An SMSC's own window is far smaller.
    static constexpr std::size_t most_unanswered = 1000;
    static constexpr std::uint32_t last_sequence = 0x7FFF'FFFF;

    void send(const smpp::Pdu& pdu) { connection_.send(smpp::write(pdu)); }

    void end(std::string cause) {
        cause_ = std::move(cause);
        connection_.close();
    }

    void ask(Command command, std::string body = "") {
        sequence_ = sequence_ % last_sequence + 1;
        send({command, Status::ok, sequence_, std::move(body)});
        timer_ = connection_.loop().after(owner_.settings_.timeout, [this] {
            end(is_bound_ ? "the SMSC did not answer enquire_link" : "the SMSC did not answer the bind");
        });
    }

    void on_response(const smpp::Pdu& response) {
        if (response.sequence != sequence_) {
            return;
        }
        if (!is_bound_ && response.status != Status::ok) {
            end("the SMSC refused the bind with status " + smpp::describe(response.status));
            return;
        }
        if (!std::exchange(is_bound_, true)) {
            log::info("bound to an SMSC", {{"smsc", owner_.settings_.id}});
        }
        owner_.link_.on_working();
        timer_ =
            connection_.loop().after(owner_.settings_.keep_alive, [this] { ask(Command::enquire_link); });
    }

    void on_request(const smpp::Pdu& request) {
        switch (request.command) {
            case Command::deliver_sm:
            case Command::data_sm:
                deliver(request);
                break;
            case Command::enquire_link:
                send(smpp::response_to(request));
                break;
            case Command::unbind:
                send(smpp::response_to(request));
                end("the SMSC unbound");
                break;
            case Command::alert_notification:  // it has no response
                break;
            default:
                send({Command::generic_nack, Status::invalid_command, request.sequence});
        }
    }

    void deliver(const smpp::Pdu& request) {
        if (unanswered_ >= most_unanswered) {
            send(smpp::response_to(request, Status::try_later));
            return;
        }
        ++unanswered_;
        const auto acknowledge = [weak = weak_from_this(), &loop = connection_.loop(),
                                  response = smpp::response_to(request)](bool durable) mutable {
            response.status = durable ? Status::ok : Status::try_later;
            loop.dispatch([weak, response] {
                if (const auto self = weak.lock()) {
                    --self->unanswered_;
                    self->send(response);
                }
            });
        };
        hand_over(request, acknowledge);
    }

    void hand_over(const smpp::Pdu& request, const AmlReceiver::Done& acknowledge) {
        const std::string& id = owner_.settings_.id;
        try {
            const smpp::ShortMessage message = smpp::read_short_message(request);
            if (message.is_notice) {
                throw BadInput("it is a delivery receipt");
            }
            owner_.receiver_.receive_sms(message.sender, message.user_data,
                                         {"aml", id, connection_.peer().endpoint.text()}, acknowledge);
        } catch (const BadInput& error) {
            log::warning("discarded an SMS", {{"smsc", id}, {"cause", error.what()}});
            // A refusal would have the SMSC try for days, or report the failure to the caller.
            acknowledge(true);
        }
    }

    SmscLink& owner_;
    net::Connection& connection_;
    std::string input_;
    std::string cause_;
    std::uint32_t sequence_ = 0;
    std::size_t unanswered_ = 0;
    bool is_bound_ = false;
    /// Awaits an answer, or else the time for the next enquire_link.
    Timer timer_;
};

SmscSettings SmscSettings::read(const settings::Table& table) {
    SmscSettings s{table.text("id"),
                   net::read_connect_options(table, 2775),
                   {table.text("system_id"), table.secret("password"), table.text("system_type", "")},
                   table.choice<Command>("bind", {{"receiver", Command::bind_receiver},
                                                  {"transceiver", Command::bind_transceiver}})};
    s.keep_alive = table.positive_duration("keep_alive", s.keep_alive);
    s.timeout = table.positive_duration("timeout", s.timeout);
    return s;
}

SmscLink::SmscLink(SmscSettings settings, AmlReceiver& receiver, Scheduler& loop,
                   net::StandingLink::Dial dial, Alarms& alarms)
    : settings_(std::move(settings)),
      receiver_(receiver),
      link_(loop, std::move(dial),
            [this](net::Connection& connection) { return std::make_shared<Session>(*this, connection); },
            alarms,
            {.id = "aml.smsc." + settings_.id,
             .effect = "Handsets' locations by SMS do not arrive from this SMSC.",
             .action = "Check the SMSC at " + settings_.connect.endpoint.text() +
                       ", the route to it, and this account's system_id and password."}) {}

}  // namespace haligate::network
