#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// As much of SMPP 3.4 as a receiver needs. Nothing here can submit a message.
namespace haligate::smpp {

enum class Command : std::uint32_t {
    bind_receiver = 0x01,
    deliver_sm = 0x05,
    unbind = 0x06,
    bind_transceiver = 0x09,
    enquire_link = 0x15,
    alert_notification = 0x102,
    data_sm = 0x103,
    generic_nack = 0x8000'0000,
};

enum class Status : std::uint32_t {
    ok = 0,
    invalid_command = 0x03,
    /// The SMSC keeps the message, and delivers it again.
    try_later = 0x64,
};

struct Pdu {
    Command command{};
    Status status = Status::ok;
    std::uint32_t sequence = 0;
    std::string body;

    bool is_response() const;
};

/// Takes a whole PDU off the front of a stream, if one is there. Throws BadInput for a length that no PDU
/// has, after which the stream cannot be followed.
std::optional<Pdu> take_pdu(std::string_view& stream);
std::string write(const Pdu& pdu);

Pdu response_to(const Pdu& request, Status status = Status::ok);
/// "0x0000000e (wrong password)"
std::string describe(Status status);

struct Login {
    std::string system_id;
    std::string password;
    std::string system_type;
};

/// The body of any kind of bind.
std::string write_bind(const Login& login);

struct ShortMessage {
    /// After a "+", if the SMSC marks it as international.
    std::string sender;
    /// With any user data header still in front.
    std::string user_data;
    /// A delivery receipt or the like, and no subscriber's message.
    bool is_notice = false;
};

/// Reads a deliver_sm or a data_sm. Throws BadInput if it is cut short.
ShortMessage read_short_message(const Pdu& pdu);

}  // namespace haligate::smpp
