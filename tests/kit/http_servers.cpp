#include "kit/http_servers.hpp"

#include <filesystem>

namespace haligate::kit {

ScriptedHttpServer::ScriptedHttpServer(net::HttpHandler handler, const net::ListenSettings& settings,
                                       const std::vector<std::string>& protocols)
    : is_secure_(settings.tls.has_value()) {
    const net::HandlerFactory serve = net::serve_http(
        {[this, handler = std::move(handler)](const net::HttpRequest& request, const net::Respond& respond) {
            {
                const std::scoped_lock lock(mutex_);
                requests_.emplace_back(request).peer = nullptr;
            }
            handler(request, respond);
        }});
    const auto count_and_serve = [this, serve](net::Connection& connection) {
        const std::scoped_lock lock(mutex_);
        ++connections_;
        return serve(connection);
    };
    listener_ = std::make_unique<net::Listener>(loops_, settings, count_and_serve, protocols);
    loops_.start();
}

ScriptedHttpServer::~ScriptedHttpServer() {
    loops_.stop();
}

net::Url ScriptedHttpServer::url(std::string target) const {
    return {is_secure_, listener_->endpoint(), std::move(target)};
}

std::vector<net::HttpRequest> ScriptedHttpServer::requests() const {
    const std::scoped_lock lock(mutex_);
    return requests_;
}

std::size_t ScriptedHttpServer::connections() const {
    const std::scoped_lock lock(mutex_);
    return connections_;
}

Nghttpd::Nghttpd(const net::TlsSettings& tls, std::vector<std::string> options) {
    const std::string port = std::to_string(free_port());
    const bool is_secure = !tls.certificate.empty();
    origin_ = (is_secure ? "https://127.0.0.1:" : "http://127.0.0.1:") + port;
    options.insert(options.begin(), {"/usr/sbin/nghttpd", "--verbose", "--address=127.0.0.1",
                                     "--htdocs=" + files_.path(), port});
    if (is_secure) {
        options.insert(options.end(), {tls.key, tls.certificate});
    } else {
        options.emplace_back("--no-tls");
    }
    options.insert(options.begin(), {"stdbuf", "-oL"});
    process_ = std::make_unique<Process>(options);
    process_->await_output("listen");
}

void Nghttpd::serve(const std::string& path, std::string_view content) const {
    std::filesystem::create_directories(std::filesystem::path(files_.path() + path).parent_path());
    write_file(files_.path() + path, content);
}

}  // namespace haligate::kit
