#pragma once

#include <optional>

#include "net/listen_settings.hpp"

namespace haligate::net {

struct FreeDiameterSettings {
    /// Its host is an IP address. With `tls`, every peer that connects must show a certificate.
    ListenSettings listener;
    /// The library has one set of credentials, for the listener and for every peer that we dial.
    std::optional<TlsSettings> credentials;
};

}  // namespace haligate::net
