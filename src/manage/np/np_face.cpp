#include "manage/np/np_face.hpp"

#include <algorithm>
#include <array>

#include "haligate/base/text.hpp"
#include "manage/np/exchange.hpp"
#include "net/access.hpp"
#include "support/log.hpp"

namespace haligate::manage {
namespace {

using net::HttpResponse;

constexpr std::size_t longest_body = 16 << 20;
constexpr std::string_view storage_alarm = "store.neam";

HttpResponse xml_response(int status, std::string body) {
    return HttpResponse::uncached(status, std::string(np::media_type) + "; charset=utf-8", std::move(body));
}

std::optional<HttpResponse> refusal_of(const nead::Login& login, const net::HttpRequest& request) {
    if (login.retry_after > Duration()) {
        HttpResponse response = HttpResponse::plain(429, "Too many wrong passwords; try again later.");
        const auto seconds = std::chrono::ceil<std::chrono::seconds>(login.retry_after);
        response.headers.emplace_back("retry-after", std::to_string(seconds.count()));
        return response;
    }
    if (!login.user) {
        return net::unauthorised(request);
    }
    if (request.method != "POST") {
        return HttpResponse::method_not_allowed("POST");
    }
    // A browser that remembers the password would send it along with any other site's form.
    if (!request.header("origin").empty()) {
        return HttpResponse::plain(403, "Np takes no requests from web pages.");
    }
    return std::nullopt;
}

void log_exchange(const nead::User& user, const np::Request& request, const np::Response& response) {
    static constexpr std::array actions{"query", "add", "modify", "delete"};
    const auto failed = std::ranges::count_if(
        response.outcomes, [](const np::Outcome& outcome) { return outcome.error || outcome.invalid; });
    log::info("Np request", {{"user", user.name},
                             {"owner", quote(request.owner)},
                             {"action", actions.at(static_cast<std::size_t>(request.action))},
                             {"results", std::to_string(response.outcomes.size())},
                             {"failed", std::to_string(failed)}});
}

}  // namespace

NpFace::NpFace(const settings::Table& np, nead::Neam& neam, nead::Accounts& accounts,
               const address::ColumnNames& names, Alarms& alarms)
    : neam_(neam),
      accounts_(accounts),
      names_(names),
      alarms_(alarms),
      page_size_(static_cast<std::size_t>(np.integer("page_size", {1, 100'000}, np::most_records))) {}

Service NpFace::service() {
    return {[this](const net::HttpRequest& request) { return handle(request); },
            [this](const net::HttpRequest& request) { return refusal_of(authenticate(request), request); },
            longest_body};
}

nead::Login NpFace::authenticate(const net::HttpRequest& request) {
    const std::string_view header = request.header("authorization");
    const std::string pair = starts_ignoring_case(header, "Basic ") ? from_base64(header.substr(6)) : "";
    const std::size_t colon = pair.find(':');
    if (colon == std::string::npos) {
        return {accounts_.user_by_certificate(*request.peer)};
    }
    return accounts_.log_in(pair.substr(0, colon), pair.substr(colon + 1), *request.peer);
}

HttpResponse NpFace::handle(const net::HttpRequest& request) {
    // Asked again, because the user's rights may have changed while the body came.
    const nead::Login login = authenticate(request);
    if (std::optional<HttpResponse> refusal = refusal_of(login, request)) {
        return std::move(*refusal);
    }
    np::Request asked;
    np::Response response;
    try {
        asked = np::read_request(request.body);
    } catch (const np::Malformed& error) {
        return xml_response(200,
                            np::write_response(refuse_all({error.action()}, {"malformed", error.what()})));
    } catch (const BadInput& error) {
        return xml_response(400, np::write_error({"malformed", error.what()}));
    }
    try {
        response = NpExchange{neam_, names_, *login.user, page_size_}.answer(asked);
        if (asked.action != np::Action::query) {
            alarms_.clear(storage_alarm);
        }
    } catch (const nead::Forbidden& error) {
        response = refuse_all(asked, {"unauthorized", error.what()});
    } catch (const BadInput& error) {
        response = refuse_all(asked, {"malformed", error.what()});
    } catch (const std::runtime_error& error) {
        alarms_.raise(
            {std::string(storage_alarm), error.what(), "Reference points cannot be provisioned over Np.",
             "Check the database, or the data folder's disk and whether another program holds nead.db."});
        // Not "unavailable", which would say that the record does not exist.
        response =
            refuse_all(asked, {"timeout", "the NEAD cannot be reached just now; send the request again"});
    }
    log_exchange(*login.user, asked, response);
    return xml_response(200, np::write_response(response));
}

}  // namespace haligate::manage
