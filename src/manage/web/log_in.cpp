#include <algorithm>

#include "haligate/base/error.hpp"
#include "haligate/base/text.hpp"
#include "manage/web/site.hpp"
#include "support/log.hpp"

namespace haligate::manage::web {
namespace {

/// A link must not be able to send someone who logs in on to another site.
std::string local_target(const std::string& next) {
    const bool is_plain = std::ranges::all_of(next, [](char c) { return c > ' ' && c <= '~' && c != '\\'; });
    return is_plain && next.starts_with('/') && !next.starts_with("//") ? next : "/";
}

std::size_t seconds_to_wait(const nead::Login& login) {
    return static_cast<std::size_t>(std::chrono::ceil<std::chrono::seconds>(login.retry_after).count());
}

std::string why_refused(const nead::Login& login, std::string_view wrong) {
    const std::size_t wait = seconds_to_wait(login);
    return wait == 0 ? std::string(wrong)
                     : "too many wrong passwords. Try again in " + counted(wait, "second");
}

Html why_here(std::string_view after) {
    if (after == "timeout") {
        return notice(Tone::warning, "Your session has ended. Log in again to go on.");
    }
    if (after == "password") {
        return notice(Tone::good, "Your password has been changed. Log in with the new one.");
    }
    return only_if(after == "logout", notice(Tone::good, "You have logged out."));
}

Page log_in_page(const Form& form, const std::string& purpose) {
    const Html name =
        text_input(form, {.name = "username",
                          .label = "User name",
                          .attributes = html(R"( autocomplete="username" autocapitalize="none" required{})",
                                             only_if(form.errors().empty(), " autofocus"))});
    const Html password = password_input(
        form, {"password", "Password", "", 6, html(R"( autocomplete="current-password" required)")});
    const Html fields = html(R"(<form method="post" action="/login">{}{}{}</form>)",
                             hidden("next", local_target(form.text("next"))),
                             grid(html("{}{}", name, password)), buttons(button("Log in")));
    return {.title = "Log in",
            .lead = purpose,
            .body = html(
                R"({}{}<p class="hint">No account, or a forgotten password? Ask your administrator.</p>)",
                why_here(form.text("after")), card("", fields))};
}

Html password_form(const Visit& visit) {
    const Form& form = visit.form;
    const Html is_new = html(R"( autocomplete="new-password")");
    Html fields = password_input(
        form, {"current_password", "Current password", "", 6, html(R"( autocomplete="current-password")")});
    fields += password_input(form, {"password", "New password", "At least 8 characters.", 3, is_new});
    fields += password_input(form, {"password_again", "New password again", "", 3, is_new});
    return post_form(
        visit, "/account",
        html("<p>This logs you out everywhere.</p>{}{}", grid(fields), buttons(button("Change password"))));
}

}  // namespace

net::HttpResponse Site::with_cookie(const Visit& visit, const std::string& target,
                                    const std::string& secret) {
    sessions_.close(secret_of(visit));
    // Behind a proxy, only the browser knows that it speaks TLS.
    const bool is_secure = has_tls_ || visit.request.header("origin").starts_with("https://");
    return {
        .status = 303,
        .headers = {{"location", target}, {"set-cookie", write_cookie(options_.cookie, secret, is_secure)}}};
}

Reply Site::log_in(Visit& visit) {
    Form& form = visit.form;
    if (!visit.is_post()) {
        return visit.user.name.empty() ? Reply(log_in_page(form, options_.frame.purpose))
                                       : Redirect{local_target(form.text("next"))};
    }
    const net::Peer& peer = *visit.request.peer;
    const nead::Login login = accounts_.log_in(form.text("username"), form.exact("password"), peer);
    if (login.user) {
        log::info("logged in",
                  {{"site", options_.frame.name}, {"user", login.user->name}, {"peer", peer.endpoint.host}});
        return with_cookie(visit, local_target(form.text("next")),
                           sessions_.open(login.user->name, login.seal));
    }
    form.fail("password", why_refused(login, "the user name or the password is wrong"));
    net::HttpResponse response = options_.frame.around(log_in_page(form, options_.frame.purpose), visit);
    response.status = 403;
    if (seconds_to_wait(login) > 0) {
        response.status = 429;
        response.headers.emplace_back("retry-after", std::to_string(seconds_to_wait(login)));
    }
    return response;
}

Reply Site::log_out(const Visit& visit, std::string_view reason) {
    return with_cookie(visit, url("/login", {{"after", std::string(reason)}}), "");
}

Reply Site::account(Visit& visit) {
    Form& form = visit.form;
    const nead::User& user = visit.user;
    if (visit.is_post() && user.is_configured) {
        throw nead::Forbidden("your password is set in the configuration file, and is changed there");
    }
    if (visit.is_post()) {
        const nead::Login login =
            accounts_.log_in(user.name, form.exact("current_password"), *visit.request.peer);
        if (!login.user) {
            form.fail("current_password", why_refused(login, "this is not your current password"));
        }
        if (form.exact("password") != form.exact("password_again")) {
            form.fail("password_again", "the two new passwords differ");
        }
        try {
            if (form.errors().empty()) {
                accounts_.set_password(user, user.name, form.exact("password"));
                return log_out(visit, "password");
            }
        } catch (const BadInput& error) {
            form.fail("password", error.what());
        }
    }
    Html body =
        card("", facts({{"User name", user.name},
                        {"Role", user.is_administrator ? "Administrator" : "User"},
                        {"Acts for", user.is_administrator ? "Every owner" : join(user.owners, ", ")}}));
    body += card("Change your password",
                 user.is_configured ? html("<p>Your password is set in the gateway's configuration file.</p>")
                                    : password_form(visit));
    return Page{.title = "Your account", .body = body, .is_narrow = true};
}

}  // namespace haligate::manage::web
