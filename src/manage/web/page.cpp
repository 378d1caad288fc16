#include "manage/web/page.hpp"

namespace haligate::manage::web {
namespace {

Html menu_of(const std::vector<MenuItem>& menu, const Visit& visit) {
    Html items;
    for (const MenuItem& item : menu) {
        if (visit.user.is_administrator || !item.is_for_administrators) {
            const bool is_current = visit.request.path().starts_with(item.path);
            items += html(R"(<a href="{}"{}>{}</a>)", item.path,
                          only_if(is_current, html(R"( aria-current="page")")), item.label);
        }
    }
    return html(R"(<nav aria-label="Main">{}</nav>
<div class="account"><a href="/account" aria-label="Account of {}">{}</a>{}</div>)",
                items, visit.user.name, visit.user.name,
                post_form(visit, "/logout", html(R"(<button type="submit">Log out</button>)")));
}

Html error_summary(const Form& form) {
    Html items;
    for (const auto& [name, message] : form.errors()) {
        items += html("<li>{}</li>", link('#' + name, message));
    }
    return notice(Tone::danger, html("<strong>Please correct this</strong><ul>{}</ul>", items));
}

}  // namespace

Html post_form(const Visit& visit, std::string_view action, const Html& content) {
    return html(R"(<form method="post" action="{}">{}{}</form>)", action,
                hidden(token_field, visit.form_token), content);
}

net::HttpResponse csv_download(std::string_view name, std::string bytes) {
    return {200,
            "text/csv; charset=utf-8",
            std::move(bytes),
            {{"content-disposition", "attachment; filename=\"" + std::string(name) + '"'}}};
}

net::HttpResponse Frame::around(const Page& page, const Visit& visit, std::string_view good_news) const {
    const bool is_known = !visit.user.name.empty();
    const bool has_errors = !visit.form.errors().empty();
    const Html heading = html(R"(<div class="heading"><div><h1>{}</h1>{}</div>{}</div>)", page.title,
                              only_if(!page.lead.empty(), html(R"(<p class="lead">{}</p>)", page.lead)),
                              only_if(!page.actions.empty(), buttons(page.actions)));
    const std::string_view width = page.is_narrow ? "narrow" : "wide";
    const Html whole =
        html(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}{} · haligate {}</title>
<link rel="stylesheet" href="/assets/site.css">{}{}
<link rel="icon" href="/assets/icon.svg">
</head>
<body>
<a class="skip" href="#main">Skip to the content</a>
<header><div><a class="brand" href="/"><img src="/assets/icon.svg" alt=""><b>haligate</b> {}</a>
{}</div></header>
<main id="main" tabindex="-1" class="{}"{}>
{}{}{}
{}
</main>
</body>
</html>
)",
             only_if(has_errors, "Error: "), page.title, name,
             only_if(!style.empty(), html(R"(<link rel="stylesheet" href="/assets/{}">)", style)),
             only_if(!script.empty(), html(R"(<script defer src="/assets/{}"></script>)", script)), name,
             only_if(is_known, menu_of(menu, visit)), is_known ? width : "door",
             only_if(page.is_live, " data-live"), only_if(!good_news.empty(), notice(Tone::good, good_news)),
             heading, only_if(has_errors && is_known, error_summary(visit.form)), page.body);
    return {has_errors && page.status == 200 ? 422 : page.status, "text/html; charset=utf-8", whole.markup()};
}

}  // namespace haligate::manage::web
