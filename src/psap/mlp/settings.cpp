#include "psap/mlp/settings.hpp"

#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "net/listen_settings.hpp"

namespace haligate::psap {
namespace {

using settings::Table;

mlp::Dialect read_dialect(const Table& table) {
    using mlp::Coordinates;
    mlp::Dialect dialect;
    dialect.profile =
        table.choice<mlp::Profile>("profile", {{"oma", mlp::Profile::oma}, {"etsi", mlp::Profile::etsi}});
    const std::string version =
        table.text("version", dialect.profile == mlp::Profile::etsi ? "3.0.0" : "3.5.0");
    if (!mlp::version_named(version)) {
        table.fail("version", quote(version) + R"( is not a version from "3.0.0" to "3.5.0")");
    }
    dialect.version = *mlp::version_named(version);
    if (table.has("coordinates")) {
        dialect.coordinates = table.choice<Coordinates>(
            "coordinates",
            {{"dms", Coordinates::dms}, {"decimal", Coordinates::decimal}, {"etsi", Coordinates::etsi}});
    }
    dialect.circles = table.flag("circles", false);
    dialect.shapeless_pd = table.flag("shapeless_pd", false);
    dialect.method_extension = table.flag("method_extension", false);
    return dialect;
}

std::vector<mlp::Trigger> read_triggers(const Table& push) {
    const std::vector<std::string>& names = mlp::trigger_names();
    std::vector<mlp::Trigger> triggers;
    for (const std::string& name : push.has("triggers") ? push.texts("triggers") : names) {
        const auto found = std::ranges::find(names, to_upper(name));
        if (found == names.end()) {
            push.fail("triggers", quote(name) + " is not one of " + join(names, ", "));
        }
        triggers.push_back(static_cast<mlp::Trigger>(found - names.begin()));
    }
    return triggers;
}

void read_hosts(const Table& push, PushSettings& s) {
    for (const std::string& host : push.texts("hosts")) {
        try {
            if (host.find_first_of(":/") != std::string::npos ||
                host.find_first_not_of("0123456789.") == std::string::npos) {
                s.networks.emplace_back(host);
            } else {
                s.host_names.push_back(net::Endpoint::parse(host, 80).host);
            }
        } catch (const BadInput&) {
            push.fail("hosts", quote(host) + " is not a host name, an address or a network");
        }
    }
}

PushSettings read_push(const Table& push, const std::string& client_id) {
    PushSettings s;
    s.address.credentials = {push.text("id", client_id), push.secret("password")};
    if (push.has("url")) {
        const net::Url url = net::read_url(push, "url");
        s.address.url = url.origin() + url.target;
        s.triggers = read_triggers(push);
    } else if (push.has("triggers")) {
        push.fail("triggers", "set url too, to say where reports go");
    }
    read_hosts(push, s);
    if (push.has("tls")) {
        s.transport.tls = net::TlsSettings::read(push.table("tls"), false);
    }
    s.transport.timeout = push.positive_duration("timeout", s.transport.timeout);
    s.retry_for = push.positive_duration("retry_for", s.retry_for);

    s.longest_queue = push.integer("max_queue", {1, 1e6}, s.longest_queue);
    return s;
}

}  // namespace

bool PushSettings::allows(const net::Url& url) const {
    const std::string& host = url.endpoint.host;
    return std::ranges::find(host_names, host) != host_names.end() ||
           std::ranges::any_of(networks, [&](const net::Network& network) { return network.contains(host); });
}

MlpSettings MlpSettings::read(const Table& table, bool is_lab, const mapping::Files& files) {
    MlpSettings s{.methods = mapping::Methods(files), .etsi = mapping::Etsi(files)};
    for (const Table& row : net::client_tables(table)) {
        MlpClient client{.rule = net::Client::read(row),
                         .dialect = read_dialect(row),
                         .may_ask = row.flag("may_ask", true),
                         .may_report = row.flag("may_report", false),
                         .by_key = row.flag("by_key", false),
                         .forwards_unknown = row.flag("forward_unknown", false),
                         .push = read_push(row.table("push"), row.text("id"))};
        if (client.may_report && !client.rule.needs_credential() && !is_lab) {
            row.fail("may_report", "a client that reports needs a credential: set password or certificate");
        }
        s.clients.push_back(std::move(client));
    }
    s.low_delay_wait = table.duration("low_delay_wait", s.low_delay_wait);
    s.default_wait = table.duration("default_wait", s.default_wait);
    s.longest_wait = table.duration("max_wait", s.longest_wait);
    s.most_msids = table.integer("max_msids", {1, 1000}, s.most_msids);
    return s;
}

const MlpClient* MlpSettings::find(std::string_view id) const {
    const auto found =
        std::ranges::find_if(clients, [&](const MlpClient& client) { return client.rule.id == id; });
    return found == clients.end() ? nullptr : &*found;
}

const MlpClient* MlpSettings::named_by(const mlp::Credentials& header, const net::Peer& peer) const {
    const auto found = std::ranges::find_if(clients, [&](const MlpClient& client) {
        const net::Client& rule = client.rule;
        return rule.id == header.id && rule.admits(peer) &&
               (!rule.password.is_set() || rule.password.matches(header.password));
    });
    return found == clients.end() ? nullptr : &*found;
}

const MlpClient* MlpSettings::admitted_by(const net::HttpRequest& http) const {
    // A wrong password is refused, even from an address that would need none.
    const bool offers_password = !http.header("authorization").empty();
    const MlpClient* best = nullptr;
    for (const MlpClient& client : clients) {
        if ((best == nullptr || !best->may_report) && client.rule.password.is_set() == offers_password &&
            http.is_from(client.rule)) {
            best = &client;
        }
    }
    return best;
}

}  // namespace haligate::psap
