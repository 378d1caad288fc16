#include "manage/console/console.hpp"

namespace haligate::manage {
namespace {

using namespace web;

Site::Options site_options() {
    return {
        .frame =
            {.name = "console",
             .purpose =
                 "Watch the gateway, its peers and its calls. Each look at a caller's location is recorded.",
             .menu = {{"/overview", "Overview", true},
                      {"/calls", "Calls", true},
                      {"/unmatched", "Unmatched", true},
                      {"/workbench", "Workbench", true}},
             .style = "console.css",
             .script = "live.js"},
        .cookie = "haligate_console",
        .longest_value = 1 << 20,
        .is_for_administrators = true};
}

/// An alarm must not wait until someone goes back to the overview.
Html alarm_banner(const Alarms& alarms) {
    const std::vector<Alarm> standing = alarms.active();
    if (standing.empty()) {
        return {};
    }
    return html(
        R"(<div id="alarm-banner">{}</div>)",
        notice(Tone::danger, html("<strong>{}</strong> {} {}", counted(standing.size(), "alarm") + ":",
                                  standing.front().effect, link("/overview", "See what to do"))));
}

}  // namespace

Console::Console(const settings::Table& section, console::Sources sources, nead::Accounts& accounts,
                 const Scheduler& clock)
    : context_(std::move(sources)), site_(site_options(), section, accounts, clock) {
    using namespace console;
    using enum Site::Methods;
    const auto route = [this](Site::Methods methods, std::string path, PageFunction* make) {
        site_.route(methods, std::move(path), [this, make](Visit& visit) {
            Reply reply = make(context_, visit);
            if (Page* page = std::get_if<Page>(&reply); page != nullptr && make != overview) {
                page->body = html("{}{}", alarm_banner(context_.alarms), page->body);
            }
            return reply;
        });
    };
    route(get, "/overview", overview);
    route(get, "/calls", call_list);
    route(get, "/calls/*", call_page);
    route(get, "/unmatched", unmatched);
    route(both, "/workbench", workbench);
}

}  // namespace haligate::manage
