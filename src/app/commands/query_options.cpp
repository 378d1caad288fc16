#include "app/commands/query_options.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "haligate/base/error.hpp"
#include "haligate/base/unicode.hpp"
#include "haligate/codec/location_json.hpp"

namespace haligate::app {

std::vector<Option> with_caller_options(std::vector<Option> options) {
    options.insert(options.end(),
                   {{"--msisdn", "NUMBER", "The caller's callback number"},
                    {"--imsi", "DIGITS", "The caller's IMSI"},
                    {"--imei", "DIGITS", "The phone's IMEI"},
                    {"--esrk", "NUMBER", "The call's routing key"},
                    {"--esrd", "NUMBER", "The routing digits that go with the callback number"}});
    return options;
}

Identities read_caller(const Arguments& arguments) {
    json::Value named;
    for (const std::string name : {"msisdn", "imsi", "imei", "esrk", "esrd"}) {
        named.set(name, arguments.text("--" + name));
    }
    Losses losses;
    Identities caller = json::read_identities(named, losses);
    if (!losses.empty()) {
        throw BadInput("--" + losses.all().front().item + ": " + losses.all().front().reason);
    }
    return caller;
}

std::vector<Option> with_transport_options(std::vector<Option> options) {
    options.insert(options.end(),
                   {{"--ca", "FILE", "For TLS, the authorities to trust instead of the system's"},
                    {"--cert", "FILE", "For TLS, our own certificate"},
                    {"--key", "FILE", "The key of that certificate"},
                    {"--timeout", "TIME", "How long to wait for an answer (40s)"}});
    return options;
}

net::FetchOptions read_transport(const Arguments& arguments) {
    net::FetchOptions transport{
        .tls = {arguments.text("--cert"), arguments.text("--key"), arguments.text("--ca")}};
    transport.timeout = arguments.duration("--timeout").value_or(transport.timeout);
    return transport;
}

void require_ok(const net::HttpResponse& received) {
    if (received.status != 200) {
        throw BadInput(fmt::format("the server answered HTTP {}: {}", received.status,
                                   clean_text(received.body.substr(0, 200))));
    }
}

Command with_tls_advice(Command query) {
    query.run = [run = std::move(query.run)](const Arguments& arguments) {
        try {
            return run(arguments);
        } catch (const net::Unreachable& error) {
            const std::string cause = error.what();
            const auto says = [&](const char* sign) { return cause.find(sign) != std::string::npos; };
            if ((arguments.has("--ca") && arguments.has("--cert")) ||
                std::ranges::none_of(std::array{"certificate", "closed", "reset", "No message"}, says)) {
                throw;
            }
            throw net::Unreachable(cause +
                                   "\nIf the server speaks TLS, it may take --ca, --cert and --key, and any "
                                   "URL begins https or sips.");
        }
    };
    return query;
}

}  // namespace haligate::app
