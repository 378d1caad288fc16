#include "net/http/message.hpp"

#include <algorithm>

#include "haligate/base/text.hpp"
#include "haligate/codec/json.hpp"
#include "net/access.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"

namespace haligate::net {

std::string_view find_header(const Headers& headers, std::string_view name) {
    for (const auto& [key, value] : headers) {
        if (equals_ignoring_case(key, name)) {
            return value;
        }
    }
    return "";
}

std::optional<std::string> find_parameter(std::string_view query, std::string_view name) {
    while (!query.empty()) {
        const std::string_view pair = {
            query.begin(), std::ranges::find_if(query, [](char c) { return c == '&' || c == '?'; })};
        query.remove_prefix(std::min(pair.size() + 1, query.size()));
        const std::size_t equals = std::min(pair.find('='), pair.size());
        if (equals_ignoring_case(percent_decode(pair.substr(0, equals)), name)) {
            std::string value(pair.substr(std::min(equals + 1, pair.size())));
            std::ranges::replace(value, '+', ' ');
            return percent_decode(value);
        }
    }
    return std::nullopt;
}

std::string_view HttpRequest::path() const {
    std::string_view path = std::string_view(target).substr(0, target.find('?'));
    // RFC 9112 clause 3.2.2: a server must accept the absolute form too.
    if (const std::size_t scheme_end = path.find("://"); !path.starts_with('/') && scheme_end != path.npos) {
        const std::size_t start = path.find('/', scheme_end + 3);
        path = start == path.npos ? "/" : path.substr(start);
    }
    return path;
}

std::string_view HttpRequest::query() const {
    const std::size_t mark = target.find('?');
    return mark == std::string::npos ? "" : std::string_view(target).substr(mark + 1);
}

void HttpRequest::authorise(std::string_view user, std::string_view password) {
    headers.emplace_back("authorization",
                         "Basic " + to_base64(std::string(user).append(":").append(password)));
}

bool HttpRequest::is_from(const Client& client) const {
    if (!client.admits(*peer)) {
        return false;
    }
    if (!client.password.is_set()) {
        return true;
    }
    const std::string_view authorization = header("authorization");
    if (starts_ignoring_case(authorization, "Bearer ")) {
        return client.password.matches(trim(authorization.substr(7)));
    }
    const std::string pair =
        starts_ignoring_case(authorization, "Basic ") ? from_base64(authorization.substr(6)) : "";
    return pair.starts_with(client.id + ':') &&
           client.password.matches(std::string_view(pair).substr(client.id.size() + 1));
}

HttpResponse HttpResponse::plain(int status, std::string_view message) {
    return {status, "text/plain; charset=utf-8", std::string(message) + '\n'};
}

HttpResponse HttpResponse::method_not_allowed(std::string_view allowed) {
    HttpResponse response = plain(405, "Use " + std::string(allowed) + " here.");
    response.headers.emplace_back("allow", allowed);
    return response;
}

HttpResponse HttpResponse::uncached(int status, std::string content_type, std::string body) {
    return {status, std::move(content_type), std::move(body), {{"cache-control", "no-store"}}};
}

HttpResponse json_response(int status, const json::Value& body) {
    return HttpResponse::uncached(status, "application/json", json::write(body) + '\n');
}

HttpResponse unauthorised(const HttpRequest& request) {
    log::warning("refused an unknown HTTP client", {{"peer", request.peer->endpoint.text()}});
    HttpResponse response = HttpResponse::plain(401, "No client is known by this address and credential.");
    response.headers.emplace_back("www-authenticate", R"(Basic realm="haligate")");
    return response;
}

}  // namespace haligate::net
