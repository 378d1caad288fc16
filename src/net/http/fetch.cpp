#include "net/http/fetch.hpp"

#include <array>
#include <condition_variable>
#include <thread>

#include <Poco/Net/HTTPRequest.h>
#include <Poco/Net/HTTPResponse.h>
#include <Poco/Net/HTTPSClientSession.h>
#include <Poco/Net/RejectCertificateHandler.h>
#include <Poco/Net/SSLManager.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

namespace haligate::net {
namespace {

namespace poco = Poco::Net;

constexpr std::size_t longest_response = std::size_t{64} << 20U;

poco::Context::Ptr tls_context(const TlsSettings& tls, const std::string& host) {
    // Without a handler, Poco looks for one in an application's configuration and throws.
    [[maybe_unused]] static const bool initialised = [] {
        poco::initializeSSL();
        poco::SSLManager::instance().initializeClient(nullptr, new poco::RejectCertificateHandler(false),
                                                      nullptr);
        return true;
    }();
    const TlsContext checked_files(tls, false, {});
    poco::Context::Ptr context = new poco::Context(
        poco::Context::TLS_CLIENT_USE, tls.key.empty() ? tls.certificate : tls.key, tls.certificate, tls.ca,
        poco::Context::VERIFY_STRICT, 9, tls.ca.empty(), tls_ciphers);
    context->requireMinimumProtocol(poco::Context::PROTO_TLSV1_2);
    // OpenSSL checks the name, since Poco's own check trusts DNS and does not know addresses in certificates.
    context->enableExtendedCertificateVerification(false);
    X509_VERIFY_PARAM* rules = SSL_CTX_get0_param(context->sslContext());
    if (X509_VERIFY_PARAM_set1_ip_asc(rules, host.c_str()) != 1) {
        X509_VERIFY_PARAM_set1_host(rules, host.c_str(), host.size());
    }
    return context;
}

using Clock = std::chrono::steady_clock;

/// Poco's time limit is for each read, so a server that trickles would never meet it.
std::jthread cut_at(Clock::time_point deadline, const poco::Socket& socket) {
    // A duplicate, because Poco may close its own at any time.
    return std::jthread(
        [deadline, own = fcntl(socket.impl()->sockfd(), F_DUPFD_CLOEXEC, 0)](const std::stop_token& stop) {
            std::mutex mutex;
            std::unique_lock lock(mutex);
            if (!std::condition_variable_any().wait_until(lock, stop, deadline,
                                                          [&] { return stop.stop_requested(); })) {
                shutdown(own, SHUT_RDWR);
            }
            close(own);
        });
}

HttpResponse exchange(poco::HTTPClientSession& session, const Url& url, const HttpRequest& request,
                      Clock::time_point deadline) {
    poco::HTTPRequest head(request.method, url.target, poco::HTTPMessage::HTTP_1_1);
    for (const auto& [name, value] : request.headers) {
        head.add(name, value);
    }
    if (request.method == "POST" || !request.body.empty()) {
        head.setContentLength(static_cast<std::streamsize>(request.body.size()));
    }
    std::ostream& out = session.sendRequest(head);
    const std::jthread cutter = cut_at(deadline, session.socket());
    out << request.body;

    poco::HTTPResponse reply;
    std::istream& body = session.receiveResponse(reply);
    HttpResponse response{static_cast<int>(reply.getStatus()), reply.getContentType()};
    response.headers.assign(reply.begin(), reply.end());
    body.exceptions(std::ios::badbit);
    std::array<char, 16384> block{};
    while (body.read(block.data(), block.size()).gcount() > 0) {
        response.body.append(block.data(), static_cast<std::size_t>(body.gcount()));
        if (response.body.size() > longest_response) {
            throw Poco::DataException("the response is too long");
        }
    }
    if (Clock::now() >= deadline) {
        throw Poco::TimeoutException();
    }
    return response;
}

}  // namespace

HttpResponse fetch(const std::string& url, const HttpRequest& request, const FetchOptions& options) {
    const Url parsed = Url::parse(url);
    const auto& [host, port] = parsed.endpoint;
    const Clock::time_point deadline = Clock::now() + options.timeout;
    try {
        const auto session = parsed.is_secure ? std::make_unique<poco::HTTPSClientSession>(
                                                    host, port, tls_context(options.tls, host))
                                              : std::make_unique<poco::HTTPClientSession>(host, port);
        session->setTimeout(Poco::Timespan(std::chrono::microseconds(options.timeout).count()));
        return exchange(*session, parsed, request, deadline);
    } catch (const Poco::Exception& error) {
        throw Unreachable(fmt::format("no answer from {}: {}", parsed.origin(),
                                      Clock::now() < deadline ? error.displayText() : "Timeout"));
    }
}

HttpRequest post(std::string_view content_type, std::string body) {
    return {
        .method = "POST", .headers = {{"Content-Type", std::string(content_type)}}, .body = std::move(body)};
}

}  // namespace haligate::net
