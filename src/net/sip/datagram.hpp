#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "net/endpoint.hpp"
#include "net/sip/message.hpp"

namespace haligate::net::sip {

/// The order in which one peer's messages are served. The last is the first to be refused.
enum class Urgency {
    /// An emergency call, and whatever cannot be refused.
    call,
    /// Any other request that belongs to no dialog.
    question,
    refresh,
};

/// A UDP message at a glance: enough to rank it, to know a repeat and to answer it, at a small part of the
/// cost of parsing it. It takes any bytes.
class Datagram {
public:
    Datagram(std::string bytes, Endpoint source);
    Datagram(const Datagram&) = delete;
    Datagram& operator=(const Datagram&) = delete;

    const std::string& bytes() const { return bytes_; }
    const Endpoint& source() const { return source_; }
    /// Empty unless it is a request with all the headers that an answer repeats.
    std::string_view method() const { return method_; }
    std::string_view to_tag() const { return to_tag_; }
    bool expects_answer() const { return !method_.empty() && method_ != "ACK"; }
    /// It is a request, and does not finish work that is under way.
    bool can_be_refused() const;
    Urgency urgency() const;

    // These are for one that has a method.

    /// The same for a request and its repeats, and for an INVITE and its ACK (RFC 3261 clause 17.2.3).
    std::string transaction() const;
    /// As clause 8.2.6 has it. `tag` is for a To header that has none, and the response must have its reason.
    std::string answer(const Response& response, std::string_view tag) const;
    /// Where an answer goes (clause 18.2.2, RFC 3581). The host is always the source's.
    Endpoint return_address() const;

private:
    void note(std::string_view name, std::string_view value);
    std::string_view top_via() const;
    Endpoint sent_by() const;
    void append_vias(std::string& text) const;

    std::string bytes_;
    Endpoint source_;
    std::string_view method_;
    std::vector<std::string_view> vias_;
    std::vector<std::string_view> record_routes_;
    std::string_view from_;
    std::string_view to_;
    std::string_view to_tag_;
    std::string_view call_id_;
    std::string_view sequence_;
    std::string_view expires_;
};

}  // namespace haligate::net::sip
