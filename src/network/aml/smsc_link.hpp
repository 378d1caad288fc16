#pragma once

#include "haligate/codec/smpp.hpp"
#include "net/standing_link.hpp"
#include "network/aml/receiver.hpp"

namespace haligate::network {

struct SmscSettings {
    std::string id;
    net::ConnectOptions connect;
    smpp::Login login;
    smpp::Command bind = smpp::Command::bind_receiver;
    /// Between one enquire_link's answer and the next enquire_link.
    Duration keep_alive = std::chrono::seconds(30);
    /// For the answer to a bind or an enquire_link.
    Duration timeout = std::chrono::seconds(10);

    static SmscSettings read(const settings::Table& table);
};

/// Stays bound to one SMSC, and hands what it delivers to the receiver.
class SmscLink {
public:
    SmscLink(SmscSettings settings, AmlReceiver& receiver, Scheduler& loop, net::StandingLink::Dial dial,
             Alarms& alarms);

    // Call these on the loop.
    void start(Contact* contact = nullptr) {
        link_.report_to(contact);
        link_.dial();
    }
    void stop() { link_.stop(); }

private:
    class Session;

    SmscSettings settings_;
    AmlReceiver& receiver_;
    net::StandingLink link_;
};

}  // namespace haligate::network
