#include "net/listen_settings.hpp"

#include "settings/blame.hpp"

namespace haligate::net {

Endpoint read_endpoint(const settings::Table& table, std::string_view key, std::uint16_t default_port) {
    const std::string text = table.text(key);
    return settings::blaming(table, key, [&] { return Endpoint::parse(text, default_port); });
}

Url read_url(const settings::Table& table, std::string_view key) {
    const std::string text = table.text(key);
    return settings::blaming(table, key, [&] { return Url::parse(text); });
}

ListenSettings ListenSettings::read(const settings::Table& table, ListenSettings defaults) {
    ListenSettings s = std::move(defaults);
    s.endpoint = read_endpoint(table, "listen", s.endpoint.port);
    if (table.has("tls")) {
        s.tls = TlsSettings::read(table.table("tls"), true);
    }
    s.idle_limit = table.positive_duration("idle_timeout", s.idle_limit);
    s.message_limit = table.positive_duration("message_timeout", s.message_limit);
    s.most_connections = table.integer("max_connections", {1, 1e7}, s.most_connections);
    return s;
}

}  // namespace haligate::net
