#include "net/http/fetch.hpp"

#include <array>

#include <Poco/Net/HTTPRequest.h>
#include <Poco/Net/HTTPResponse.h>
#include <Poco/Net/HTTPSClientSession.h>
#include <Poco/Net/RejectCertificateHandler.h>
#include <Poco/Net/SSLManager.h>
#include <fmt/core.h>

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
    poco::Context::Ptr context =
        new poco::Context(poco::Context::TLS_CLIENT_USE, tls.key.empty() ? tls.certificate : tls.key,
                          tls.certificate, tls.ca, poco::Context::VERIFY_STRICT, 9, tls.ca.empty());
    context->requireMinimumProtocol(poco::Context::PROTO_TLSV1_2);
    // OpenSSL checks the name, since Poco's own check trusts DNS and does not know addresses in certificates.
    context->enableExtendedCertificateVerification(false);
    X509_VERIFY_PARAM* rules = SSL_CTX_get0_param(context->sslContext());
    if (X509_VERIFY_PARAM_set1_ip_asc(rules, host.c_str()) != 1) {
        X509_VERIFY_PARAM_set1_host(rules, host.c_str(), host.size());
    }
    return context;
}

HttpResponse exchange(poco::HTTPClientSession& session, const Url& url, const HttpRequest& request) {
    poco::HTTPRequest head(request.method, url.target, poco::HTTPMessage::HTTP_1_1);
    for (const auto& [name, value] : request.headers) {
        head.add(name, value);
    }
    if (request.method == "POST" || !request.body.empty()) {
        head.setContentLength(static_cast<std::streamsize>(request.body.size()));
    }
    session.sendRequest(head) << request.body;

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
    return response;
}

}  // namespace

HttpResponse fetch(const std::string& url, const HttpRequest& request, const FetchOptions& options) {
    const Url parsed = Url::parse(url);
    const auto& [host, port] = parsed.endpoint;
    try {
        const auto session = parsed.is_secure ? std::make_unique<poco::HTTPSClientSession>(
                                                    host, port, tls_context(options.tls, host))
                                              : std::make_unique<poco::HTTPClientSession>(host, port);
        session->setTimeout(Poco::Timespan(std::chrono::microseconds(options.timeout).count()));
        return exchange(*session, parsed, request);
    } catch (const Poco::Exception& error) {
        throw Unreachable(fmt::format("no answer from {}: {}", parsed.origin(), error.displayText()));
    }
}

HttpRequest post(std::string_view content_type, std::string body) {
    return {
        .method = "POST", .headers = {{"Content-Type", std::string(content_type)}}, .body = std::move(body)};
}

}  // namespace haligate::net
