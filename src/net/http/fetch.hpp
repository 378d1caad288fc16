#pragma once

#include <stdexcept>
#include <string>

#include "net/http/message.hpp"
#include "net/tls.hpp"

namespace haligate::net {

/// No answer could be had from a server. The text names it and the cause.
class Unreachable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct FetchOptions {
    Duration timeout = std::chrono::seconds(40);
    /// For an https URL.
    TlsSettings tls;
};

/// One HTTP/1.1 exchange, through Poco. It blocks, so it is for commands and worker threads, never an event
/// loop. The request's target is taken from the URL, and redirects are not followed.
HttpResponse fetch(const std::string& url, const HttpRequest& request = {}, const FetchOptions& options = {});

HttpRequest post(std::string_view content_type, std::string body);

}  // namespace haligate::net
