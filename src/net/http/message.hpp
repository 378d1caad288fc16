#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "net/connection.hpp"

namespace haligate::json {
class Value;
}

namespace haligate::net {

struct Client;

using Headers = std::vector<std::pair<std::string, std::string>>;

/// The first header of that name, in any case; empty if there is none.
std::string_view find_header(const Headers& headers, std::string_view name);

/// A value in a query string or form body, decoded. Names match in any case. A "?" also separates, as in
/// the examples of ATIS-0700028 7.3.1.
std::optional<std::string> find_parameter(std::string_view query, std::string_view name);

struct HttpRequest {
    std::string method = "GET";
    /// The path and query, as they came.
    std::string target = "/";
    Headers headers;
    std::string body;
    /// Set for a request that a server received, and valid until its handler returns.
    const Peer* peer = nullptr;
    /// Likewise set: the loop on which its handler runs.
    Scheduler* loop = nullptr;

    std::string_view path() const;
    std::string_view query() const;
    std::string_view header(std::string_view name) const { return find_header(headers, name); }
    /// Adds HTTP Basic credentials.
    void authorise(std::string_view user, std::string_view password);
    /// The client admits its peer, and any password is given by HTTP Basic with the client's id, or as a
    /// Bearer token.
    bool is_from(const Client& client) const;
};

struct HttpResponse {
    int status = 200;
    std::string content_type;
    std::string body;
    /// Write names in lower case, as HTTP/2 demands.
    Headers headers;

    /// One line of plain text.
    static HttpResponse plain(int status, std::string_view message);
    static HttpResponse method_not_allowed(std::string_view allowed);
    /// For whatever no cache may keep, such as a location.
    static HttpResponse uncached(int status, std::string content_type, std::string body);
};

/// On one line, and uncached.
HttpResponse json_response(int status, const json::Value& body);
/// The answer to a request that no client's rule admits.
HttpResponse unauthorised(const HttpRequest& request);

/// How a request of ours ended.
struct HttpResult {
    /// With any status: redirects are not followed. Nothing if no whole answer came.
    std::optional<HttpResponse> response;
    /// Otherwise why not, naming the server.
    std::string failure;
    bool timed_out = false;
};

/// Call it once, at once or later, from any thread. If the client has gone, it does nothing.
using Respond = std::function<void(HttpResponse)>;
/// Runs on an event loop, and must not block. If it throws before responding, the client gets 500.
using HttpHandler = std::function<void(const HttpRequest&, const Respond&)>;

struct HttpService {
    HttpHandler handler;
    /// A longer body gets 413.
    std::size_t longest_body = 65'536;
    /// Runs once the handler has had all the requests of one read. What it answers shares their write.
    std::function<void()> after_read = [] {};
    /// The handler may block now and then, so it must be served apart from the call path.
    bool may_block = false;
};

}  // namespace haligate::net
