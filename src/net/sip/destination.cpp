#include "net/sip/destination.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"

namespace haligate::net::sip {
namespace {

Transport named_transport(std::string_view uri) {
    const std::string named = to_lower(parameter(uri, "transport").value_or(""));
    for (const Transport each : {Transport::tcp, Transport::tls}) {
        if (named == name_of(each)) {
            return each;
        }
    }
    return Transport::udp;
}

}  // namespace

Destination destination_of(const std::string& uri, std::optional<Transport> chosen) {
    const bool is_secure = starts_ignoring_case(uri, "sips:");
    const Transport transport = chosen.value_or(is_secure ? Transport::tls : named_transport(uri));
    if (is_secure && transport != Transport::tls) {
        throw BadInput("a sips: URI is reached only by TLS");
    }
    const bool is_printable =
        std::ranges::all_of(uri, [](char c) { return c > ' ' && c <= '~' && c != '>'; });
    if (!is_printable || (!is_secure && !starts_ignoring_case(uri, "sip:"))) {
        throw BadInput(quote(uri) + " is not a sip: or sips: URI");
    }
    const std::string host = uri.substr(uri.find(uri.find('@') == std::string::npos ? ':' : '@') + 1);
    return {.uri = uri,
            .next_hop = Endpoint::parse(host.substr(0, host.find_first_of(";?")),
                                        transport == Transport::tls ? 5061 : 5060),
            .transport = transport};
}

}  // namespace haligate::net::sip
