#pragma once

#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "manage/web/controls.hpp"
#include "nead/neam/record.hpp"

namespace haligate::manage::web {

/// One request for a page.
struct Visit {
    const net::HttpRequest& request;
    Form form;
    /// Nameless on the log-in page.
    nead::User user;
    /// The session's own; it goes in every form.
    std::string form_token;
    /// The part of the path that a route's "*" stood for, decoded.
    std::string subject;

    bool is_post() const { return request.method == "POST"; }
};

inline constexpr std::string_view token_field = "csrf";

Html post_form(const Visit& visit, std::string_view action, const Html& content);

/// What goes inside the frame. If the visit's form has errors, they are listed first and 200 becomes 422.
struct Page {
    std::string title;
    /// A line beneath the title.
    Html lead;
    /// Buttons beside the title.
    Html actions;
    Html body;
    /// For a form or a question, rather than a table.
    bool is_narrow = false;
    int status = 200;
    /// The site's script keeps it up to date.
    bool is_live = false;
};

struct Redirect {
    std::string target;
    /// Good news for the next page.
    std::string notice;
};

using Reply = std::variant<Page, Redirect, net::HttpResponse>;

/// `name` is not the user's: it goes in a header as it is.
net::HttpResponse csv_download(std::string_view name, std::string bytes);

/// Gives a 404 page with this text.
class NotFound : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct MenuItem {
    std::string path;
    std::string label;
    bool is_for_administrators = false;
};

/// What surrounds each page of a site.
struct Frame {
    /// Such as "NEAM portal".
    std::string name;
    /// What the site is for, on the log-in page.
    std::string purpose;
    /// The first is the home page.
    std::vector<MenuItem> menu;
    /// The site's own files in assets/, if it has any.
    std::string style;
    std::string script;

    net::HttpResponse around(const Page& page, const Visit& visit, std::string_view good_news = "") const;
};

}  // namespace haligate::manage::web
