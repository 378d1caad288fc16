#include <atomic>
#include <cmath>
#include <csignal>

#include "app/commands/commands.hpp"
#include "app/commands/query_options.hpp"
#include "base/files.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/codec/location_json.hpp"
#include "lab/clients/sip_subscriber.hpp"

namespace haligate::app {
namespace {

using net::sip::Transport;

std::atomic<bool> is_interrupted = false;

lab::SipTarget read_target(const Arguments& arguments) {
    lab::SipTarget target{.uri = std::string(trim(arguments.text("URI"))),
                          .options = read_transport(arguments)};
    for (const Transport each : {Transport::udp, Transport::tcp, Transport::tls}) {
        if (arguments.text("--transport") == name_of(each)) {
            target.transport = each;
        }
    }
    return target;
}

lab::SipTerms read_terms(const Arguments& arguments) {
    lab::SipTerms terms;
    for (const std::string name : {"max-rate", "min-rate", "adaptive-min-rate"}) {
        if (const std::optional<double> rate = arguments.number("--" + name)) {
            terms.parameters.emplace_back(name, format_number(*rate, 10));
        }
    }
    if (arguments.has("--filter")) {
        terms.filter = read_file(arguments.text("--filter"));
    }
    const Duration usual = std::chrono::seconds(arguments.has("--count") ? 3600 : 0);
    terms.expires = std::chrono::ceil<std::chrono::seconds>(arguments.duration("--expires").value_or(usual));
    return terms;
}

void print(const lab::SipNotification& notification, bool is_raw) {
    if (is_raw) {
        if (!notification.request.body.empty()) {
            print_line(notification.request.body);
        }
        return;
    }
    print_line(json::write_indented(json::Object{
        {"location", notification.location ? json::to_json(*notification.location) : json::Value()},
        {"state", notification.state},
        {"received", format_time(notification.arrived)}}));
    print_losses(notification.losses);
}

/// Nothing if the time is up, or the user has interrupted.
std::optional<lab::SipNotification> await(lab::SipSubscriber& subscriber,
                                          std::chrono::steady_clock::time_point end) {
    std::optional<lab::SipNotification> notification;
    while (!notification && !is_interrupted && std::chrono::steady_clock::now() < end) {
        notification = subscriber.next(Duration(50));
    }
    return notification;
}

int query_sip(const Arguments& arguments) {
    const lab::SipTarget target = read_target(arguments);
    const lab::SipTerms terms = read_terms(arguments);
    const std::optional<double> count = arguments.number("--count");
    if (count && (*count < 1 || *count != std::floor(*count))) {
        throw BadInput("--count: expected a whole number, from 1");
    }
    lab::SipSubscriber subscriber(target);
    if (const net::sip::Response response = subscriber.subscribe(terms); !response.is_success()) {
        throw BadInput("the server answered " + lab::describe(response));
    }
    for (const int signal : {SIGINT, SIGTERM}) {
        std::signal(signal, [](int) { is_interrupted = true; });  // so as to unsubscribe first
    }
    const bool is_fetch = terms.expires == Duration::zero();
    const auto end = std::chrono::steady_clock::now() + (is_fetch ? target.options.timeout : terms.expires);
    std::int64_t locations = 0;
    while (!count || static_cast<double>(locations) < *count) {
        const std::optional<lab::SipNotification> notification = await(subscriber, end);
        if (!notification && is_fetch && !is_interrupted) {
            throw BadInput("the server accepted the SUBSCRIBE, but no NOTIFY came");
        }
        if (!notification) {
            break;
        }
        print(*notification, arguments.has("--raw"));
        locations += notification->location && notification->location->has_place() ? 1 : 0;
        if (notification->is_last) {
            break;
        }
    }
    return locations > 0 ? 0 : 1;
}

}  // namespace

Command query_sip_command() {
    return {"sip", "Fetch a location from a SIP presence server, or subscribe to it",
            with_transport_options({{"URI", "", "A sip: or sips: location URI", true},
                                    {"--transport",
                                     "NAME",
                                     "By default what the URI says, or else udp",
                                     false,
                                     {"udp", "tcp", "tls"}},
                                    {"--expires", "TIME",
                                     "How long to stay subscribed (0, which fetches once; 1h with --count)"},
                                    {"--count", "N", "Unsubscribe after this many locations"},
                                    {"--filter", "FILE", "A filter-set, as in RFC 6447"},
                                    {"--max-rate", "N", "At most this many notifications a second"},
                                    {"--min-rate", "N", "At least this many notifications a second"},
                                    {"--adaptive-min-rate", "N", "At least this many a second, on average"},
                                    {"--raw", "", "Print each PIDF-LO document as it came"}}),
            query_sip};
}

}  // namespace haligate::app
