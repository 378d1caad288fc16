#include "haligate/codec/smpp.hpp"

#include <array>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::smpp {
namespace {

constexpr std::uint32_t response_bit = 0x8000'0000;
constexpr std::size_t header_size = 16;
/// message_payload holds at most 64 KiB.
constexpr std::size_t longest_pdu = 70'000;
constexpr char version_3_4 = 0x34;
constexpr std::uint32_t international = 1;
constexpr std::uint32_t message_type_bits = 0x3C;
constexpr std::uint32_t message_payload = 0x0424;

constexpr std::array<std::pair<std::uint32_t, std::string_view>, 5> bind_refusals{
    {{0x03, "this kind of bind is not supported"},
     {0x05, "already bound"},
     {0x0D, "bind failed"},
     {0x0E, "wrong password"},
     {0x0F, "wrong system_id"}}};

class Reader {
public:
    explicit Reader(std::string_view bytes) : rest_(bytes) {}

    std::size_t left() const { return rest_.size(); }

    std::string_view octets(std::size_t count) {
        if (count > rest_.size()) {
            throw BadInput("the SMPP PDU is cut short");
        }
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(count);
        return taken;
    }

    std::uint32_t integer(std::size_t width) { return from_big_endian(octets(width)); }

    std::string_view c_string() {
        const std::string_view text = octets(rest_.find('\0'));
        octets(1);
        return text;
    }

private:
    std::string_view rest_;
};

}  // namespace

bool Pdu::is_response() const {
    return (static_cast<std::uint32_t>(command) & response_bit) != 0;
}

std::optional<Pdu> take_pdu(std::string_view& stream) {
    if (stream.size() < 4) {
        return std::nullopt;
    }
    Reader reader(stream);
    const std::size_t length = reader.integer(4);
    if (length < header_size || length > longest_pdu) {
        throw BadInput(fmt::format("{} is not the length of an SMPP PDU", length));
    }
    if (stream.size() < length) {
        return std::nullopt;
    }
    stream.remove_prefix(length);
    return Pdu{Command{reader.integer(4)}, Status{reader.integer(4)}, reader.integer(4),
               std::string(reader.octets(length - header_size))};
}

std::string write(const Pdu& pdu) {
    std::string out;
    out += to_big_endian(static_cast<std::uint32_t>(header_size + pdu.body.size()), 4);
    out += to_big_endian(static_cast<std::uint32_t>(pdu.command), 4);
    out += to_big_endian(static_cast<std::uint32_t>(pdu.status), 4);
    out += to_big_endian(pdu.sequence, 4);
    return out + pdu.body;
}

Pdu response_to(const Pdu& request, Status status) {
    // Their responses hold a message_id, which a receiver leaves empty.
    const bool is_message = request.command == Command::deliver_sm || request.command == Command::data_sm;
    return {Command{static_cast<std::uint32_t>(request.command) | response_bit}, status, request.sequence,
            std::string(is_message ? 1 : 0, '\0')};
}

std::string describe(Status status) {
    const auto code = static_cast<std::uint32_t>(status);
    for (const auto& [known, meaning] : bind_refusals) {
        if (known == code) {
            return fmt::format("{:#010x} ({})", code, meaning);
        }
    }
    return fmt::format("{:#010x}", code);
}

std::string write_bind(const Login& login) {
    // No addr_ton, addr_npi or address_range: the SMSC's own routing decides what we get.
    return login.system_id + '\0' + login.password + '\0' + login.system_type + '\0' + version_3_4 +
           std::string(3, '\0');
}

ShortMessage read_short_message(const Pdu& pdu) {
    Reader reader(pdu.body);
    ShortMessage message;
    reader.c_string();  // service_type
    const bool is_international = reader.integer(1) == international;
    reader.octets(1);  // source_addr_npi
    message.sender = reader.c_string();
    if (is_international && !message.sender.starts_with('+') && !message.sender.starts_with('0')) {
        message.sender.insert(0, "+");
    }
    reader.octets(2);   // dest_addr_ton, dest_addr_npi
    reader.c_string();  // destination_addr
    message.is_notice = (reader.integer(1) & message_type_bits) != 0;
    if (pdu.command == Command::data_sm) {
        reader.octets(2);  // registered_delivery, data_coding
    } else {
        reader.octets(2);   // protocol_id, priority_flag
        reader.c_string();  // schedule_delivery_time
        reader.c_string();  // validity_period
        reader.octets(4);   // registered_delivery, replace_if_present_flag, data_coding, sm_default_msg_id
        message.user_data = reader.octets(reader.integer(1));
    }
    // Once the text is in hand, a damaged optional parameter cannot cost it.
    while (message.user_data.empty() && reader.left() > 0) {
        const std::uint32_t tag = reader.integer(2);
        const std::string_view value = reader.octets(reader.integer(2));
        if (tag == message_payload) {
            message.user_data = value;
        }
    }
    return message;
}

}  // namespace haligate::smpp
