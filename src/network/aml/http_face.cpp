#include "network/aml/http_face.hpp"

#include <algorithm>

#include "calls/admission.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "haligate/base/unicode.hpp"
#include "network/aml/form_body.hpp"
#include "support/log.hpp"

namespace haligate::network {
namespace {

/// Kannel texts the caller any body, and an apology for any other status or media type. Nor does it show a
/// stranger whether a number has an emergency call in progress.
net::HttpResponse empty_answer() {
    return {200, "text/plain"};
}

calls::Party party_of(const AmlHttpFace::Client& client, const net::HttpRequest& request) {
    return {"aml", client.rule.id, request.peer->endpoint.text()};
}

}  // namespace

AmlHttpFace::Client AmlHttpFace::Client::read(const settings::Table& table) {
    return {net::Client::read(table), table.secret("hmac_key"), table.flag("relays_sms", false)};
}

AmlHttpFace::AmlHttpFace(AmlReceiver& receiver, std::vector<Client> clients)
    : receiver_(receiver), clients_(std::move(clients)) {}

void AmlHttpFace::handle(const net::HttpRequest& request, const net::Respond& respond) const {
    const std::vector<std::string_view> path = split(request.path(), "/");
    try {
        if (path.empty()) {
            take_form(request, respond);
        } else if (path.size() == 1 && path.front() == "sms") {
            take_sms(request, respond);
        } else {
            respond(net::HttpResponse::plain(404, "Handsets post to /, and an SMS gateway calls /sms."));
        }
    } catch (const BadInput& error) {
        log::warning("discarded an AML message",
                     {{"peer", request.peer->endpoint.text()}, {"cause", error.what()}});
        // Android, too, wants 2xx for a message that is discarded.
        net::HttpResponse response = empty_answer();
        response.headers.emplace_back("aml-discarded", to_ascii(error.what()));
        respond(std::move(response));
    }
}

void AmlHttpFace::take_sms(const net::HttpRequest& request, const net::Respond& respond) const {
    const auto client = std::ranges::find_if(
        clients_, [&](const Client& known) { return known.relays_sms && request.is_from(known.rule); });
    if (client == clients_.end()) {
        throw BadInput("no client with relays_sms is known by this address and credential");
    }
    const auto parameter = [&](std::string_view name) {
        const std::optional<std::string> value = net::find_parameter(request.query(), name);
        return value ? value : net::find_parameter(request.body, name);
    };
    // With post-url, Kannel sends the SMS as the body.
    std::string sender = parameter("from").value_or(std::string(request.header("x-kannel-from")));
    if (sender.starts_with(' ')) {
        sender.front() = '+';
    }
    receiver_.receive_sms(sender, parameter("text").value_or(request.body), party_of(*client, request),
                          [respond](bool) { respond(empty_answer()); });
}

void AmlHttpFace::take_form(const net::HttpRequest& request, const net::Respond& respond) const {
    const auto is_admitted = [&](const Client& known) { return request.is_from(known.rule); };
    if (std::ranges::none_of(clients_, is_admitted)) {
        respond(net::unauthorised(request));
        return;
    }
    if (request.method != "POST") {
        respond(net::HttpResponse::method_not_allowed("POST"));
        return;
    }
    if (!receiver_.admission().admits(calls::Rank::report)) {
        respond({503, "text/plain", "", {{"retry-after", "1"}}});
        return;
    }
    // Handsets share one address range, so keys are tried in turn: that is how a key is changed.
    const auto client = std::ranges::find_if(clients_, [&](const Client& known) {
        return is_admitted(known) && (known.hmac_key.empty() || is_signed_with(request.body, known.hmac_key));
    });
    if (client == clients_.end()) {
        throw BadInput("the form's hmac is missing or wrong");
    }
    receiver_.receive_form(request.body, party_of(*client, request), [respond](bool durable) {
        net::HttpResponse response = empty_answer();
        response.status = durable ? 200 : 202;
        respond(std::move(response));
    });
}

}  // namespace haligate::network
