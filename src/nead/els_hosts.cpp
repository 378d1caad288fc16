#include "nead/els_hosts.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "settings/blame.hpp"

namespace haligate::nead {
namespace {

constexpr std::size_t longest_uri = 2048;

net::Endpoint parse_host(std::string_view text) {
    text = trim(text);
    const bool has_port = text.find(':') != std::string_view::npos && !text.ends_with(']');
    net::Endpoint host = net::Endpoint::parse(text, 443);
    if (host.port == 0) {
        throw BadInput(quote(text) + " has no usable port");
    }
    if (!has_port) {
        host.port = 0;
    }
    return host;
}

}  // namespace

ElsHosts::ElsHosts(const std::vector<std::string>& hosts) {
    for (const std::string& host : hosts) {
        hosts_.push_back(parse_host(host));
    }
}

ElsHosts ElsHosts::read(const settings::Table& nead) {
    const std::vector<std::string> hosts = nead.texts("els_hosts");
    return settings::blaming(nead, "els_hosts", [&] { return ElsHosts(hosts); });
}

net::Url ElsHosts::approve(std::string_view uri) const {
    // Parsers disagree about what these characters mean, and none belongs in a server's address.
    if (uri.size() > longest_uri || uri.find_first_of("\\#\"<>") != std::string_view::npos) {
        throw BadInput(quote(uri) + " is not a plain http or https URL");
    }
    net::Url url = net::Url::parse(uri);
    const bool is_approved = std::ranges::any_of(hosts_, [&](const net::Endpoint& host) {
        return host.host == url.endpoint.host && (host.port == 0 || host.port == url.endpoint.port);
    });
    if (!is_approved || url.endpoint.port == 0) {
        throw BadInput(quote(url.endpoint.text()) +
                       " is not an approved External Location Server; the operator lists them in "
                       "[nead] els_hosts");
    }
    return url;
}

std::optional<std::string> ElsHosts::refusal(std::string_view uri) const {
    try {
        approve(uri);
        return std::nullopt;
    } catch (const BadInput& error) {
        return error.what();
    }
}

}  // namespace haligate::nead
