#include "network/lost/lost_server.hpp"

#include "haligate/base/text.hpp"
#include "haligate/codec/lost.hpp"
#include "net/listen_settings.hpp"

namespace haligate::network {
namespace {

/// As it was written, once it is known to be usable.
std::string read_url(const settings::Table& table, std::string_view key) {
    net::read_url(table, key);
    return table.text(key);
}

}  // namespace

LostSettings LostSettings::read(const settings::Table& table) {
    LostSettings settings{.url = read_url(table, "url")};
    settings.service = table.text("service", settings.service);
    settings.retry_after = table.duration("retry_after", settings.retry_after);
    settings.fetch.timeout = table.positive_duration("timeout", std::chrono::seconds(5));
    if (table.has("tls")) {
        settings.fetch.tls = net::TlsSettings::read(table.table("tls"), false);
    }
    if (table.has("must_check")) {
        settings.must_check.clear();
        for (const std::string& name : table.texts("must_check")) {
            const std::optional<CivicField> field = civic_field(name);
            if (!field) {
                table.fail("must_check", quote(name) + " is not a PIDF-LO element");
            }
            settings.must_check.push_back(*field);
        }
    }
    const settings::Table redirects = table.table("redirects");
    for (const std::string& name : redirects.keys()) {
        settings.redirects[to_lower(name)] = read_url(redirects, name);
    }
    return settings;
}

net::HttpRequest lost_post(std::string body) {
    net::HttpRequest post = net::post(lost::media_type, std::move(body));
    post.headers.emplace_back("Cache-Control", "no-cache");  // RFC 5222 clause 14
    return post;
}

}  // namespace haligate::network
