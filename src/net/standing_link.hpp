#pragma once

#include "net/tcp.hpp"
#include "support/alarms.hpp"
#include "support/contact.hpp"

namespace haligate::net {

/// Keeps a connection to one server up: it dials again after each failure, ever more slowly, and holds an
/// alarm meanwhile. Use it only on its loop.
class StandingLink {
public:
    /// Makes one connection, as connect() does.
    using Dial = std::function<void(HandlerFactory, std::function<void(std::string_view cause)> failed)>;

    static constexpr Duration first_delay = std::chrono::milliseconds(500);
    static constexpr Duration longest_delay = std::chrono::seconds(16);

    /// The alarm's cause is filled in by each failure.
    StandingLink(Scheduler& loop, Dial dial, HandlerFactory factory, Alarms& alarms, Alarm alarm);

    /// Keeps `contact`, if it is not null, up to date.
    void report_to(Contact* contact) { contact_ = contact; }

    void dial();
    /// Closes the connection for good, and clears the alarm.
    void stop();
    /// Dials now if it was waiting to: someone needs the link.
    void hurry();
    /// For the handler to call whenever the server shows that it speaks the protocol.
    void on_working();
    /// For the handler to call when its connection has ended.
    void on_lost(std::string_view cause);

private:
    Scheduler& loop_;
    Dial dial_;
    HandlerFactory factory_;
    Alarms& alarms_;
    Alarm alarm_;
    Duration delay_ = first_delay;
    bool is_waiting_ = false;
    bool is_working_ = false;
    bool is_stopped_ = false;
    /// Null while there is none.
    Connection* connection_ = nullptr;
    Contact* contact_ = nullptr;
    Timer redial_;
};

StandingLink::Dial dial_to(EventLoop& loop, ConnectOptions options);

/// Reads `address`, and a `tls` table, which may be empty, for a server that speaks TLS.
ConnectOptions read_connect_options(const settings::Table& table, std::uint16_t default_port = 0);

}  // namespace haligate::net
