#include "net/standing_link.hpp"

#include <algorithm>
#include <utility>

namespace haligate::net {

StandingLink::StandingLink(Scheduler& loop, Dial dial, HandlerFactory factory, Alarms& alarms, Alarm alarm)
    : loop_(loop),
      dial_(std::move(dial)),
      factory_(std::move(factory)),
      alarms_(alarms),
      alarm_(std::move(alarm)) {}

void StandingLink::hurry() {
    if (is_waiting_) {
        dial();
    }
}

void StandingLink::dial() {
    is_waiting_ = false;
    redial_.cancel();
    dial_(
        [this](Connection& connection) {
            connection_ = is_stopped_ ? nullptr : &connection;
            return is_stopped_ ? nullptr : factory_(connection);
        },
        [this](std::string_view cause) { on_lost(cause); });
}

void StandingLink::stop() {
    is_stopped_ = true;
    is_waiting_ = false;
    redial_.cancel();
    alarms_.clear(alarm_.id);
    if (connection_ != nullptr) {
        connection_->close();
    }
}

void StandingLink::on_working() {
    delay_ = first_delay;
    alarms_.clear(alarm_.id);
    if (contact_ != nullptr) {
        contact_->connections += std::exchange(is_working_, true) ? 0 : 1;
        contact_->hear_unrecorded(loop_.now());
    }
}

void StandingLink::on_lost(std::string_view cause) {
    connection_ = nullptr;
    if (std::exchange(is_working_, false)) {
        --contact_->connections;
    }
    if (is_stopped_) {
        return;
    }
    alarm_.cause = cause;
    alarms_.raise(alarm_);
    is_waiting_ = true;
    redial_ = loop_.after(delay_, [this] { dial(); });
    delay_ = std::min(delay_ * 2, longest_delay);
}

StandingLink::Dial dial_to(EventLoop& loop, ConnectOptions options) {
    return [&loop, options = std::move(options)](HandlerFactory factory,
                                                 std::function<void(std::string_view)> failed) {
        connect(loop, options, std::move(factory), std::move(failed));
    };
}

ConnectOptions read_connect_options(const settings::Table& table, std::uint16_t default_port) {
    ConnectOptions options{.endpoint = read_endpoint(table, "address", default_port)};
    if (table.has("tls")) {
        options.tls = TlsContext::client(TlsSettings::read(table.table("tls"), false));
    }
    return options;
}

}  // namespace haligate::net
