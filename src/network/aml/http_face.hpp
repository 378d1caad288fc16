#pragma once

#include "net/access.hpp"
#include "net/http/message.hpp"
#include "network/aml/receiver.hpp"

namespace haligate::network {

/// Takes handsets' forms at `/`, and the SMS that Kannel relays at `/sms` (docs/aml.md).
class AmlHttpFace {
public:
    struct Client {
        net::Client rule;
        /// If set, its forms must be signed with this.
        std::string hmac_key;
        /// It is trusted to say who sent an SMS.
        bool relays_sms = false;

        static Client read(const settings::Table& table);
    };

    static constexpr std::size_t longest_body = std::size_t{16} * 1024;

    AmlHttpFace(AmlReceiver& receiver, std::vector<Client> clients);

    void handle(const net::HttpRequest& request, const net::Respond& respond) const;

private:
    void take_sms(const net::HttpRequest& request, const net::Respond& respond) const;
    void take_form(const net::HttpRequest& request, const net::Respond& respond) const;

    AmlReceiver& receiver_;
    std::vector<Client> clients_;
};

}  // namespace haligate::network
