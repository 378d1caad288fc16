#pragma once

#include "lab/core/core_node.hpp"
#include "net/http/client.hpp"
#include "net/tcp.hpp"

namespace haligate::lab {

/// An AMF's Namf_Location service, over HTTP/2.
class Amf final : public CoreNode {
public:
    struct Options {
        net::ListenSettings listener;
        /// For notifying an https URL.
        net::TlsSettings tls;
    };

    Amf() : Amf(Options()) {}
    /// Listens at once. Throws BadInput if it cannot.
    explicit Amf(const Options& options);
    ~Amf() override;

    /// The API root, for the GMLC's configuration.
    std::string url() const;
    /// The GMLC's notification URI. Set it before the first report.
    void notify(net::Url gmlc) { gmlc_ = std::move(gmlc); }

    void send(const lcs::Report& report, std::function<void(Receipt)> done) override;

private:
    void serve(const net::HttpRequest& request, const net::Respond& respond);

    bool is_secure_;
    net::Url gmlc_;
    net::HttpClient http_;
    net::Listener listener_;
};

}  // namespace haligate::lab
