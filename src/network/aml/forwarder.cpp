#include "network/aml/forwarder.hpp"

#include <algorithm>
#include <set>

#include "haligate/base/text.hpp"
#include "net/http/fetch.hpp"
#include "net/listen_settings.hpp"
#include "network/aml/form_body.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

std::string alarm_id(const AmlDestination& destination) {
    return "aml.forward." + destination.mccs.front();
}

}  // namespace

struct AmlForwarder::Parcel {
    const AmlDestination& destination;
    std::string body;
    int attempts = 0;
    Timer retry;
};

std::vector<AmlDestination> AmlDestination::read_all(const settings::Table& section) {
    std::vector<AmlDestination> all;
    std::set<std::string> seen;
    for (const settings::Table& table : section.tables("forward")) {
        all.push_back({table.texts("mcc"), net::read_url(table, "url"),
                       net::TlsSettings::read(table.table("tls"), false), table.text("user", ""),
                       table.secret("password"), table.secret("hmac_key")});
        const std::vector<std::string>& mccs = all.back().mccs;
        const auto is_usable = [&](const std::string& mcc) {
            return mcc.size() == 3 && is_digits(mcc) && seen.insert(mcc).second;
        };
        if (mccs.empty() || !std::ranges::all_of(mccs, is_usable)) {
            table.fail("mcc", R"(expected country codes such as "208", each forwarded only once)");
        }
    }
    return all;
}

AmlForwarder::AmlForwarder(std::vector<AmlDestination> destinations, Post post, Scheduler& loop,
                           Alarms& alarms)
    : destinations_(std::move(destinations)), post_(std::move(post)), loop_(loop), alarms_(alarms) {}

void AmlForwarder::offer(const aml::Message& message) {
    const auto destination = std::ranges::find_if(destinations_, [&](const AmlDestination& one) {
        return std::ranges::find(one.mccs, message.serving.mcc) != one.mccs.end();
    });
    if (destination == destinations_.end()) {
        return;
    }
    loop_.post([this, parcel = std::make_shared<Parcel>(*destination, write_form_body(message))] {
        if (pending_.size() >= most_pending) {
            give_up(*parcel, "too many messages are waiting to be forwarded");
        } else if (is_new(parcel->body)) {
            pending_.insert(parcel);
            attempt(parcel);
        }
    });
}

bool AmlForwarder::is_new(const std::string& body) {
    std::string digest = sha256(body);
    if (std::ranges::find(sent_, digest) != sent_.end()) {
        return false;
    }
    sent_.push_back(std::move(digest));
    if (sent_.size() > most_pending) {
        sent_.pop_front();
    }
    return true;
}

void AmlForwarder::attempt(const ParcelPtr& parcel) {
    const AmlDestination& to = parcel->destination;
    net::HttpRequest request =
        net::post("application/x-www-form-urlencoded",
                  to.hmac_key.empty() ? parcel->body : signed_form_body(parcel->body, to.hmac_key));
    if (!to.password.empty()) {
        request.authorise(to.user, to.password);
    }
    ++parcel->attempts;
    post_(to, std::move(request),
          [this, parcel](int status, const std::string& cause) { on_posted(parcel, status, cause); });
}

void AmlForwarder::on_posted(const ParcelPtr& parcel, int status, const std::string& cause) {
    const bool may_pass = status == 0 || status == 408 || status == 429 || status >= 500;
    if (may_pass && parcel->attempts < most_attempts) {
        parcel->retry = loop_.after(std::chrono::seconds(1 << (parcel->attempts - 1)),
                                    [this, weak = std::weak_ptr(parcel)] { attempt(weak.lock()); });
        return;
    }
    pending_.erase(parcel);
    if (status / 100 == 2) {
        log::info("forwarded a roamer's AML message", {{"to", parcel->destination.url.origin()}});
        alarms_.clear(alarm_id(parcel->destination));
    } else {
        std::erase(sent_, sha256(parcel->body));  // a repeat deserves a new try
        give_up(*parcel, status == 0 ? cause : "the server answered HTTP " + std::to_string(status));
    }
}

void AmlForwarder::give_up(const Parcel& parcel, const std::string& cause) {
    const std::string server = parcel.destination.url.origin();
    log::warning("gave up forwarding an AML message", {{"to", server}, {"cause", cause}});
    alarms_.raise({.id = alarm_id(parcel.destination),
                   .cause = cause,
                   .effect = "Roamers' handset locations do not reach the visited country.",
                   .action = "Check the AML server at " + server + ", the route to it and its credentials."});
}

}  // namespace haligate::network
