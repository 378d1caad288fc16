#include "net/sip/datagram.hpp"

#include <algorithm>
#include <utility>

#include "haligate/base/text.hpp"

namespace haligate::net::sip {
namespace {

constexpr std::string_view white_space = " \t\r\n";

/// Takes the next line, with those that continue it (RFC 3261 clause 7.3.1). Empty at the end of the head.
std::string_view take_header(std::string_view& rest) {
    std::size_t end = rest.find('\n');
    while (end > 1 && end < rest.size() - 1 && (rest[end + 1] == ' ' || rest[end + 1] == '\t')) {
        end = rest.find('\n', end + 1);
    }
    const std::string_view header = rest.substr(0, end);
    rest.remove_prefix(std::min(header.size() + 1, rest.size()));
    return trim(header);
}

void append_header(std::string& text, std::string_view name, std::string_view value) {
    text.append(name).append(": ").append(value).append("\r\n");
}

}  // namespace

Datagram::Datagram(std::string bytes, Endpoint source)
    : bytes_(std::move(bytes)), source_(std::move(source)) {
    std::string_view rest = bytes_;
    const std::string_view first_line = take_header(rest);
    if (!first_line.ends_with(" SIP/2.0") || first_line.starts_with("SIP/")) {
        return;
    }
    for (std::string_view header; !(header = take_header(rest)).empty();) {
        if (const std::size_t colon = header.find(':'); colon != std::string_view::npos) {
            note(trim(header.substr(0, colon)), trim(header.substr(colon + 1)));
        }
    }
    if (!vias_.empty() && !from_.empty() && !to_.empty() && !call_id_.empty() && !sequence_.empty()) {
        method_ = first_line.substr(0, first_line.find(' '));
        // What stands within angle brackets is the URI's, not the header's.
        to_tag_ = parameter(to_.substr(to_.rfind('>') + 1), "tag").value_or("");
    }
}

void Datagram::note(std::string_view name, std::string_view value) {
    const auto is = [&](std::string_view full, std::string_view compact) {
        return (name.size() == full.size() || name.size() == 1) &&
               equals_ignoring_case(name, name.size() == 1 ? compact : full);
    };
    if (is("Via", "v")) {
        vias_.push_back(value);
    } else if (is("Record-Route", "")) {
        record_routes_.push_back(value);
    } else if (is("From", "f")) {
        from_ = value;
    } else if (is("To", "t")) {
        to_ = value;
    } else if (is("Call-ID", "i")) {
        call_id_ = value;
    } else if (is("CSeq", "")) {
        sequence_ = value;
    } else if (is("Expires", "")) {
        expires_ = value;
    }
}

bool Datagram::can_be_refused() const {
    const bool unsubscribes = !to_tag_.empty() && expires_ == "0";
    return expects_answer() && method_ != "CANCEL" && method_ != "NOTIFY" && !unsubscribes;
}

Urgency Datagram::urgency() const {
    if (!can_be_refused() || method_ == "INVITE" || method_ == "MESSAGE") {
        return Urgency::call;
    }
    return to_tag_.empty() ? Urgency::question : Urgency::refresh;
}

std::string Datagram::transaction() const {
    std::string key;
    key.reserve(128);
    for (const std::string_view part :
         {std::string_view(source_.host), main_value(top_via()), parameter(top_via(), "branch").value_or(""),
          call_id_, sequence_.substr(0, sequence_.find_first_of(white_space)),
          method_ == "ACK" ? "INVITE" : method_}) {
        key.append(part).push_back(' ');
    }
    return key;
}

std::string Datagram::answer(const Response& response, std::string_view tag) const {
    std::string text;
    text.reserve(512);
    text.append("SIP/2.0 ").append(std::to_string(response.status)).append(" ");
    text.append(response.reason).append("\r\n");
    append_vias(text);
    if (response.is_success()) {
        for (const std::string_view route : record_routes_) {
            append_header(text, "Record-Route", route);
        }
    }
    append_header(text, "From", from_);
    text.append("To: ").append(to_);
    if (to_tag_.empty()) {
        text.append(";tag=").append(tag);
    }
    text.append("\r\n");
    append_header(text, "Call-ID", call_id_);
    append_header(text, "CSeq", sequence_);
    for (const auto& [name, value] : response.headers) {
        append_header(text, name, value);
    }
    append_header(text, "Content-Length", std::to_string(response.body.size()));
    text.append("\r\n").append(response.body);
    return text;
}

Endpoint Datagram::return_address() const {
    return {source_.host, parameter(top_via(), "rport") ? source_.port : sent_by().port};
}

std::string_view Datagram::top_via() const {
    return trim(vias_.front().substr(0, vias_.front().find(',')));
}

Endpoint Datagram::sent_by() const {
    std::string_view host = main_value(top_via());
    std::optional<std::int64_t> port;
    if (const std::size_t colon = host.find_last_of(":]"); colon < host.size() && host[colon] == ':') {
        port = parse_integer(host.substr(colon + 1));
        host = trim(host.substr(0, colon));
    }
    return {std::string(host.substr(host.find_last_of(white_space) + 1)),
            static_cast<std::uint16_t>(port.value_or(5060))};
}

/// The first says where the request really came from (clause 18.2.1, RFC 3581 clause 4).
void Datagram::append_vias(std::string& text) const {
    const std::string_view top = top_via();
    const bool wants_port = parameter(top, "rport").has_value();
    text.append("Via: ");
    if (wants_port || sent_by().host != source_.host) {
        for (const std::string_view piece : split(top, ";")) {
            const std::string_view name = trim(piece.substr(0, piece.find('=')));
            if (!equals_ignoring_case(name, "rport") && !equals_ignoring_case(name, "received")) {
                text.append(piece).append(";");
            }
        }
        text.append(wants_port ? "rport=" + std::to_string(source_.port) + ';' : "");
        text.append("received=").append(source_.host);
    } else {
        text.append(top);
    }
    text.append(vias_.front().substr(top.size())).append("\r\n");
    for (std::size_t i = 1; i < vias_.size(); ++i) {
        append_header(text, "Via", vias_[i]);
    }
}

}  // namespace haligate::net::sip
