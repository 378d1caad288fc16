#pragma once

#include <string>
#include <string_view>

#include "kit/process.hpp"

namespace haligate::kit {

/// A UDP socket on the loopback address that talks to one server, and shares no code with the gateway.
class UdpPeer {
public:
    /// "127.0.0.1:port"
    explicit UdpPeer(std::string_view server);
    ~UdpPeer();
    UdpPeer(const UdpPeer&) = delete;
    UdpPeer& operator=(const UdpPeer&) = delete;

    /// Its own, in the same form.
    const std::string& address() const { return address_; }
    void send(std::string_view bytes) const;
    /// Empty if nothing comes in that time.
    std::string receive(Duration limit = patience) const;

    /// As sip_request() gives it, but with a Via and a Contact that lead back here.
    std::string sip_request(const std::string& method, const std::string& uri, const std::string& id,
                            const std::string& headers = "", const std::string& body = "") const;

private:
    int socket_;
    std::string address_;
};

}  // namespace haligate::kit
