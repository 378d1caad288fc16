#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "kit/process.hpp"
#include "net/http/server.hpp"

namespace haligate::kit {

/// An HTTP server on loopback, in this process, whose answers the test gives.
class ScriptedHttpServer {
public:
    /// A handler that never responds plays a server that hangs.
    explicit ScriptedHttpServer(net::HttpHandler handler, const net::ListenSettings& settings = {},
                                const std::vector<std::string>& protocols = net::http_protocols());
    ~ScriptedHttpServer();

    net::Url url(std::string target = "/") const;
    std::vector<net::HttpRequest> requests() const;
    std::size_t connections() const;

private:
    mutable std::mutex mutex_;
    std::vector<net::HttpRequest> requests_;
    std::size_t connections_ = 0;
    bool is_secure_;
    net::Loops loops_{1};
    std::unique_ptr<net::Listener> listener_;
};

/// nghttp2's own server on loopback, which speaks only HTTP/2.
class Nghttpd {
public:
    /// With TLS if `tls` has a certificate.
    explicit Nghttpd(const net::TlsSettings& tls = {}, std::vector<std::string> options = {});

    void serve(const std::string& path, std::string_view content) const;
    const std::string& origin() const { return origin_; }
    /// Its log shows every frame.
    Process& process() { return *process_; }

private:
    TemporaryFolder files_;
    std::string origin_;
    std::unique_ptr<Process> process_;
};

}  // namespace haligate::kit
