#pragma once

#include <functional>
#include <string>
#include <vector>

#include "manage/http/server.hpp"
#include "manage/web/page.hpp"
#include "manage/web/sessions.hpp"
#include "nead/neam/accounts.hpp"

namespace haligate::manage::web {

/// Pages for the users of nead::Accounts. It has /login, /logout and /account of its own. A handler runs only
/// for a user who is logged in, and for a POST only if the form came from this site. It may throw BadInput,
/// nead::Forbidden or NotFound, whose text is shown.
class Site {
public:
    struct Options {
        Frame frame;
        /// Cookies do not tell ports apart, so each site needs a name of its own.
        std::string cookie;
        std::size_t longest_body = 1 << 20;
        int longest_value = Form::usual_longest_value;
        /// Others can log in, and are told so.
        bool is_for_administrators = false;
    };

    enum class Methods { get, post, both };
    using Handler = std::function<Reply(Visit&)>;

    /// Reads `session_timeout` from the site's section, and whether it has `tls`.
    Site(Options options, const settings::Table& section, nead::Accounts& accounts, const Scheduler& clock);
    Site(const Site&) = delete;
    Site& operator=(const Site&) = delete;

    /// One segment of the path may be "*". The first route that fits is taken.
    void route(Methods methods, std::string path, Handler handler);
    /// It refers to this site.
    Service service();

private:
    struct Route {
        Methods methods;
        std::string path;
        Handler handler;
    };

    std::string secret_of(const Visit& visit) const;
    Visit identify(const net::HttpRequest& request);
    std::optional<Reply> refusal(const Visit& visit) const;
    Reply dispatch(Visit& visit);
    Reply answer(Visit& visit);
    net::HttpResponse finish(Reply reply, const Visit& visit);

    // In log_in.cpp.
    Reply log_in(Visit& visit);
    Reply log_out(const Visit& visit, std::string_view reason);
    Reply account(Visit& visit);
    net::HttpResponse with_cookie(const Visit& visit, const std::string& target, const std::string& secret);

    Options options_;
    bool has_tls_;
    nead::Accounts& accounts_;
    Sessions sessions_;
    std::vector<Route> routes_;
};

}  // namespace haligate::manage::web
