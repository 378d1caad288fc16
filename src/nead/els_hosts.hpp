#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "net/endpoint.hpp"
#include "settings/table.hpp"

namespace haligate::nead {

/// The External Location Servers that the operator has approved. No other may be provisioned or contacted.
class ElsHosts {
public:
    /// Approves none.
    ElsHosts() = default;
    /// Each is "host:port", or a host alone for all its ports. Throws BadInput.
    explicit ElsHosts(const std::vector<std::string>& hosts);
    /// Reads `els_hosts` from the [nead] table.
    static ElsHosts read(const settings::Table& nead);

    /// The URI, parsed. Throws BadInput unless it is a plain http or https URL on an approved host.
    net::Url approve(std::string_view uri) const;
    /// Why approve() would throw. Nothing if the URI is allowed.
    std::optional<std::string> refusal(std::string_view uri) const;
    bool allows(std::string_view uri) const { return !refusal(uri); }

private:
    /// Port 0 stands for any.
    std::vector<net::Endpoint> hosts_;
};

}  // namespace haligate::nead
