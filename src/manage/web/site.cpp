#include "manage/web/site.hpp"

#include "base/embedded.hpp"
#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "support/crypto.hpp"
#include "support/log.hpp"

namespace haligate::embedded {
std::span<const EmbeddedFile> web_assets();
}

namespace haligate::manage::web {
namespace {

constexpr std::string_view assets = "/assets/";
constexpr std::string_view log_in_path = "/login";
constexpr std::int64_t longest_log_in = 16 << 10;

Duration read_session_timeout(const settings::Table& section) {
    const Duration timeout = section.duration("session_timeout", std::chrono::minutes(30));
    if (timeout < std::chrono::seconds(1) || timeout > Sessions::lifetime) {
        section.fail("session_timeout", "must be from 1s to 12h");
    }
    return timeout;
}

Page problem(int status, std::string title, std::string_view cause) {
    return {
        .title = std::move(title),
        .body = card("", html("<p>{}</p>{}", sentence(cause), buttons(link_button("/", "Go to the start")))),
        .is_narrow = true,
        .status = status};
}

/// Browsers say where a form came from, which also guards the log-in form. Other clients say nothing.
bool is_from_another_site(const net::HttpRequest& request) {
    if (const std::string_view site = request.header("sec-fetch-site"); !site.empty()) {
        return site != "same-origin" && site != "none";
    }
    const std::string_view origin = request.header("origin");
    return !origin.empty() && !to_lower(origin).ends_with("://" + to_lower(request.header("host")));
}

/// If the path fits the pattern, what its "*" stands for.
std::optional<std::string> match(std::string_view pattern, std::string_view path) {
    const std::vector<std::string_view> wanted = split(pattern, "/");
    const std::vector<std::string_view> given = split(path, "/");
    if (wanted.size() != given.size()) {
        return std::nullopt;
    }
    std::string subject;
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        if (wanted[i] == "*") {
            subject = net::percent_decode(given[i]);
        } else if (wanted[i] != given[i]) {
            return std::nullopt;
        }
    }
    return subject;
}

Reply asset(const Visit& visit) {
    const EmbeddedFile* file = find_file(embedded::web_assets(), visit.subject);
    if (file == nullptr) {
        throw NotFound("there is no such file");
    }
    const std::string text_type = file->name.ends_with(".css") ? "text/css" : "text/javascript";
    return net::HttpResponse{200,
                             file->name.ends_with(".svg") ? "image/svg+xml" : text_type + "; charset=utf-8",
                             std::string(file->text),
                             {{"cache-control", "max-age=600"}}};
}

void add_security_headers(net::Headers& headers, bool has_script) {
    if (net::find_header(headers, "cache-control").empty()) {
        headers.emplace_back("cache-control", "no-store");
    }
    headers.insert(headers.end(),
                   {{"content-security-policy",
                     std::string("default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
                                 "frame-ancestors 'none'; base-uri 'none'") +
                         (has_script ? "; script-src 'self'; connect-src 'self'" : "")},
                    {"x-content-type-options", "nosniff"},
                    {"x-frame-options", "DENY"},
                    {"referrer-policy", "same-origin"}});
}

}  // namespace

Site::Site(Options options, const settings::Table& section, nead::Accounts& accounts, const Scheduler& clock)
    : options_(std::move(options)),
      has_tls_(section.has("tls")),
      accounts_(accounts),
      sessions_(clock, read_session_timeout(section)) {
    route(Methods::get, "/", [this](Visit& /*visit*/) { return Redirect{options_.frame.menu.front().path}; });
    route(Methods::get, std::string(assets) + '*', asset);
    route(Methods::both, std::string(log_in_path), [this](Visit& visit) { return log_in(visit); });
    route(Methods::post, "/logout", [this](Visit& visit) { return log_out(visit, "logout"); });
    route(Methods::both, "/account", [this](Visit& visit) { return account(visit); });
}

void Site::route(Methods methods, std::string path, Handler handler) {
    routes_.push_back({methods, std::move(path), std::move(handler)});
}

Service Site::service() {
    const auto handle = [this](const net::HttpRequest& request) {
        // Asked again, because the session may have ended while the body came.
        Visit visit = identify(request);
        std::optional<Reply> refused = refusal(visit);
        return finish(refused ? std::move(*refused) : answer(visit), visit);
    };
    const auto screen = [this](const net::HttpRequest& request) {
        const Visit visit = identify(request);
        std::optional<Reply> refused = refusal(visit);
        return refused ? std::optional(finish(std::move(*refused), visit)) : std::nullopt;
    };
    return {handle, screen, options_.longest_body};
}

std::string Site::secret_of(const Visit& visit) const {
    return read_cookie(visit.request, options_.cookie);
}

Visit Site::identify(const net::HttpRequest& request) {
    Visit visit{request};
    const std::string secret = secret_of(visit);
    if (const std::optional<Session> session = sessions_.find(secret)) {
        if (std::optional<nead::User> user = accounts_.resume(session->user, session->seal)) {
            visit.user = std::move(*user);
            visit.form_token = session->form_token;
        } else {
            sessions_.close(secret);
        }
    }
    return visit;
}

/// All that can be decided without the body.
std::optional<Reply> Site::refusal(const Visit& visit) const {
    const net::HttpRequest& request = visit.request;
    const bool is_stranger = visit.user.name.empty();
    if (visit.is_post() && is_from_another_site(request)) {
        return problem(403, "Not allowed", "this form was sent from another site, so nothing was done");
    }
    if (is_stranger && request.path() != log_in_path && !request.path().starts_with(assets)) {
        const bool can_return = !visit.is_post() && request.target != "/";
        return Redirect{url(log_in_path, {{"next", can_return ? request.target : ""},
                                          {"after", secret_of(visit).empty() ? "" : "timeout"}})};
    }
    if (options_.is_for_administrators && !is_stranger && !visit.user.is_administrator &&
        request.path() != "/logout" && !request.path().starts_with(assets)) {
        return Page{
            .title = "Not allowed",
            .body = card(
                "",
                html("<p>The {} is for administrators, and {} is not one. Log out, and log in as one.</p>",
                     options_.frame.name, visit.user.name)),
            .is_narrow = true,
            .status = 403};
    }
    const std::int64_t size = parse_integer(request.header("content-length")).value_or(0);
    if (is_stranger && (size > longest_log_in || !request.header("transfer-encoding").empty())) {
        return problem(413, "Too large", "a log-in form is short, and comes with a Content-Length");
    }
    if (std::cmp_greater(size, options_.longest_body)) {
        return problem(413, "Too large",
                       "no more than " + grouped(options_.longest_body >> 20U) +
                           " MB can be sent at once. Split the file, and send each part");
    }
    return std::nullopt;
}

Reply Site::dispatch(Visit& visit) {
    const net::HttpRequest& request = visit.request;
    for (const auto& [methods, path, handler] : routes_) {
        std::optional<std::string> subject = match(path, request.path());
        if (!subject) {
            continue;
        }
        const bool is_get = request.method == "GET" || request.method == "HEAD";
        const bool is_allowed =
            visit.is_post() ? methods != Methods::get : is_get && methods != Methods::post;
        if (!is_allowed) {
            return net::HttpResponse::method_not_allowed(
                join({methods == Methods::post ? "" : "GET", methods == Methods::get ? "" : "POST"}, ", "));
        }
        visit.subject = std::move(*subject);
        visit.form = Form::read(request, options_.longest_value);
        if (visit.is_post() && path != log_in_path &&
            !equals_in_constant_time(visit.form.exact(token_field), visit.form_token)) {
            throw nead::Forbidden(
                "this form is from an earlier session, or lacks its CSRF token, so nothing was done. "
                "Open the page again");
        }
        return handler(visit);
    }
    throw NotFound("there is no page at this address");
}

Reply Site::answer(Visit& visit) {
    try {
        return dispatch(visit);
    } catch (const NotFound& error) {
        return problem(404, "Not found", error.what());
    } catch (const nead::Forbidden& error) {
        return problem(403, "Not allowed", error.what());
    } catch (const BadInput& error) {
        return problem(400, "That cannot be done", error.what());
    } catch (const std::runtime_error& error) {
        log::error("a page failed", {{"site", options_.frame.name}, {"cause", error.what()}});
        return problem(503, "Not available just now",
                       "the database did not answer. Reload this page in a moment to try again");
    }
}

net::HttpResponse Site::finish(Reply reply, const Visit& visit) {
    net::HttpResponse response;
    if (const Page* page = std::get_if<Page>(&reply)) {
        response = options_.frame.around(*page, visit, sessions_.exchange_notice(secret_of(visit), ""));
    } else if (const Redirect* redirect = std::get_if<Redirect>(&reply)) {
        if (!redirect->notice.empty()) {
            sessions_.exchange_notice(secret_of(visit), redirect->notice);
        }
        response = {.status = 303, .headers = {{"location", redirect->target}}};
    } else {
        response = std::get<net::HttpResponse>(std::move(reply));
    }
    add_security_headers(response.headers, !options_.frame.script.empty());
    return response;
}

}  // namespace haligate::manage::web
