#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/codec/diameter.hpp"
#include "haligate/codec/octets.hpp"

namespace haligate::diameter {
namespace {

constexpr std::uint32_t request_flag = 0x80;
constexpr std::uint32_t proxiable_flag = 0x40;
constexpr std::uint32_t error_flag = 0x20;
constexpr std::uint32_t vendor_flag = 0x80;
constexpr std::uint32_t mandatory_flag = 0x40;

std::size_t padded(std::size_t length) {
    return (length + 3) / 4 * 4;
}

}  // namespace

Avp::Avp(Tag name, std::uint32_t number) : tag(name), data(to_big_endian(number, 4)) {}

std::optional<std::uint32_t> Avp::number() const {
    return data.size() == 4 ? std::optional(from_big_endian(data)) : std::nullopt;
}

Avps Avps::parse(std::string_view octets) {
    Avps avps;
    while (octets.size() >= 8) {
        const std::uint32_t flags = from_big_endian(octets.substr(4, 1));
        const std::size_t length = from_big_endian(octets.substr(5, 3));
        const std::size_t head = (flags & vendor_flag) != 0 ? 12 : 8;
        if (length < head || length > octets.size()) {
            break;
        }
        const Tag name{from_big_endian(octets.substr(0, 4)), from_big_endian(octets.substr(8, head - 8)),
                       (flags & mandatory_flag) != 0};
        avps.all.emplace_back(name, octets.substr(head, length - head));
        octets.remove_prefix(std::min(padded(length), octets.size()));
    }
    avps.is_cut_short = !octets.empty();
    return avps;
}

std::string Avps::octets() const {
    std::string out;
    for (const auto& [name, data] : all) {
        const std::string vendor = to_big_endian(name.vendor, name.vendor != 0 ? 4 : 0);
        out += to_big_endian(name.code, 4);
        out +=
            to_big_endian((vendor.empty() ? 0 : vendor_flag) | (name.is_mandatory ? mandatory_flag : 0), 1);
        out += to_big_endian(static_cast<std::uint32_t>(8 + vendor.size() + data.size()), 3);
        out += vendor;
        out += data;
        out.resize(padded(out.size()));
    }
    return out;
}

const Avp* Avps::find(Tag name) const {
    const auto found = std::ranges::find_if(
        all, [&](const Avp& avp) { return avp.tag.code == name.code && avp.tag.vendor == name.vendor; });
    return found == all.end() ? nullptr : &*found;
}

std::optional<std::uint32_t> Avps::number(Tag name) const {
    const Avp* avp = find(name);
    return avp != nullptr ? avp->number() : std::nullopt;
}

std::string_view Avps::text(Tag name) const {
    const Avp* avp = find(name);
    return avp != nullptr ? avp->data : std::string_view();
}

Avps Avps::group(Tag name) const {
    return parse(text(name));
}

Avps& Avps::add(Tag name, std::uint32_t number) {
    all.emplace_back(name, number);
    return *this;
}

Avps& Avps::add(Tag name, std::string_view octets) {
    if (!octets.empty()) {
        all.emplace_back(name, octets);
    }
    return *this;
}

std::size_t Message::length_of(std::string_view start) {
    const std::uint32_t word = from_big_endian(start.substr(0, 4));
    const std::size_t length = word & 0xFFFFFFU;
    if (word >> 24U != 1 || length < header_size) {
        throw BadInput("this is not Diameter version 1");
    }
    return length;
}

Message Message::parse(std::string_view octets) {
    if (length_of(octets) != octets.size()) {
        throw BadInput("the Diameter message is not as long as its header says");
    }
    const std::uint32_t flags = from_big_endian(octets.substr(4, 1));
    return {.command = from_big_endian(octets.substr(5, 3)),
            .application = from_big_endian(octets.substr(8, 4)),
            .is_request = (flags & request_flag) != 0,
            .is_proxiable = (flags & proxiable_flag) != 0,
            .is_error = (flags & error_flag) != 0,
            .hop_by_hop = from_big_endian(octets.substr(12, 4)),
            .end_to_end = from_big_endian(octets.substr(16, 4)),
            .avps = Avps::parse(octets.substr(header_size))};
}

std::string Message::octets() const {
    const std::string body = avps.octets();
    const std::uint32_t flags =
        (is_request ? request_flag : 0) | (is_proxiable ? proxiable_flag : 0) | (is_error ? error_flag : 0);
    return '\1' + to_big_endian(static_cast<std::uint32_t>(header_size + body.size()), 3) +
           to_big_endian(flags, 1) + to_big_endian(command, 3) + to_big_endian(application, 4) +
           to_big_endian(hop_by_hop, 4) + to_big_endian(end_to_end, 4) + body;
}

Result result_of(const Message& answer) {
    const Avps experimental = answer.avps.group(tag::experimental_result);
    if (const auto code = experimental.number(tag::experimental_result_code)) {
        return {*code, experimental.number(tag::vendor_id).value_or(vendor_3gpp)};
    }
    return {answer.avps.number(tag::result_code).value_or(0)};
}

Origin origin_of(const Message& message) {
    return {std::string(message.avps.text(tag::origin_host)),
            std::string(message.avps.text(tag::origin_realm))};
}

Message answer_to(const Message& request, const Origin& own, Result result, std::string_view cause) {
    Message answer{.command = request.command,
                   .application = request.application,
                   .is_request = false,
                   .is_proxiable = request.is_proxiable,
                   .is_error = result.vendor == 0 && result.code / 1000 == 3,
                   .hop_by_hop = request.hop_by_hop,
                   .end_to_end = request.end_to_end};
    Avps& avps = answer.avps.add(tag::session_id, request.avps.text(tag::session_id));
    if (result.vendor == 0) {
        avps.add(tag::result_code, result.code);
    } else {
        avps.add(tag::experimental_result,
                 Avps().add(tag::vendor_id, result.vendor).add(tag::experimental_result_code, result.code));
    }
    if (request.application != 0 && !answer.is_error) {
        constexpr std::uint32_t no_state_maintained = 1;
        avps.add(tag::auth_session_state, no_state_maintained);
    }
    avps.add(tag::origin_host, own.host).add(tag::origin_realm, own.realm).add(tag::error_message, cause);
    for (const Avp& avp : request.avps.all) {
        if (avp.tag.code == tag::proxy_info.code && avp.tag.vendor == 0) {
            avps.all.push_back(avp);
        }
    }
    return answer;
}

}  // namespace haligate::diameter
